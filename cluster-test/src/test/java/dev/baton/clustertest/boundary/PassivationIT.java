package dev.baton.clustertest.boundary;

import static dev.baton.clustertest.boundary.SharedNodes.APP;
import static dev.baton.clustertest.boundary.SharedNodes.OTHER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** No value is passivated while a request uses it, and the peers still get a passivated copy. */
@ParameterizedClass
@EnumSource(Tomcat.class)
class PassivationIT {
  @RegisterExtension static final SharedNodes NODES = new SharedNodes();

  private final Node a;
  private final Node b;
  private final User user = NODES.user(APP);

  PassivationIT(Tomcat tomcat) {
    a = NODES.node(tomcat);
    b = NODES.peerOf(tomcat);
  }

  @ParameterizedTest
  @ValueSource(strings = {"keep value; %s", "async { keep value; %s }"})
  void aValueIsNotPassivatedWhileAnotherRequestUsesIt(String script) {
    user.run(a, "put value activated");
    Gate fetched = user.gate(a);
    Reply reader = user.start(a, script, fetched);
    fetched.awaitReached();
    long before = passivations(user);

    user.start(a, "add value x").awaitEnd();

    assertThat(passivations(user)).isEqualTo(before);
    user.assertPrints("[x]", "get value", b);
    fetched.open();
    reader.text();
    user.awaitPrints("[x] true", "get value; passivatedCopy value", b);
  }

  @ParameterizedTest
  @ValueSource(strings = {"add value x; flush; %s", "async { add value x; flush; %s }"})
  void aValueIsNotPassivatedWhileItsRequestStreams(String script) {
    user.run(a, "put value activated");
    long before = passivations(user);
    Gate flushed = user.gate(a);

    Reply stream = user.start(a, script, flushed);
    stream.awaitFirstByte();

    assertThat(passivations(user)).isEqualTo(before);
    user.assertPrints("[x]", "get value", b);
    flushed.open();
    stream.text();
    user.awaitPrints("[x] true", "get value; passivatedCopy value", b);
  }

  @Test
  void aRequestThatUsesOnlyOtherValuesDoesNotPostponeAPassivation() {
    user.run(a, "put value activated; put cart list");
    Gate fetched = user.gate(a);
    user.start(a, "keep cart; %s", fetched);
    fetched.awaitReached();

    user.run(a, "add value x");

    user.assertPrints("[x] true", "get value; passivatedCopy value", b);
  }

  @Test
  void aSwapDoesNotPassivateAValueThatARequestUses() {
    User swapped = NODES.user(OTHER);
    swapped.run(a, "put value activated");
    Gate fetched = swapped.gate(a);
    Reply request = swapped.start(a, "keep value; %s; add value x; same value", fetched);
    fetched.awaitReached();
    long before = passivations(swapped);

    a.manager(OTHER).invoke("unload");

    assertThat(passivations(swapped)).isEqualTo(before);
    fetched.open();
    assertThat(request.text()).isEqualTo("true");
    swapped.assertPrints("[x]", "get value", b);
  }

  private long passivations(User of) {
    return of.hooks(a, "value").stream().filter(call -> call.startsWith("passivate")).count();
  }
}
