package dev.baton.membership.internal;

import static dev.baton.membership.internal.TestCluster.NAME;
import static dev.baton.membership.internal.TestCluster.membershipThreads;
import static dev.baton.membership.internal.TestCluster.seeded;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.membership.internal.TestCluster.Node;
import dev.baton.testing.FreePorts;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class LifecycleTest {
  @RegisterExtension final TestCluster cluster = new TestCluster();

  @Test
  void theErrorNamesAPortThatIsInUse() throws IOException {
    InetSocketAddress taken = FreePorts.address();
    cluster.closeLater(new ServerSocket()).bind(taken);

    assertThatThrownBy(() -> cluster.start(seeded(taken)))
        .isInstanceOf(BindException.class)
        .hasMessageContaining("127.0.0.1:" + taken.getPort());
  }

  @Test
  void theErrorNamesABindAddressThatDoesNotResolve() {
    var unknown = InetSocketAddress.createUnresolved("nowhere.test", FreePorts.port());

    assertThatThrownBy(() -> cluster.start(seeded(unknown)))
        .isInstanceOf(BindException.class)
        .hasMessageContaining("bindAddress nowhere.test");
  }

  @Test
  void aFailureAfterBindingFreesThePort() {
    InetSocketAddress bind = FreePorts.address();
    var config = new MembershipConfig(NAME, Discovery.MULTICAST, List.of(), bind, bind, bind);

    assertThatThrownBy(() -> cluster.start(config)).hasMessageContaining("not a multicast address");

    assertThat(FreePorts.isFree(bind)).isTrue();
  }

  @Test
  void anInterruptedJoinLeavesNothingRunning() {
    InetSocketAddress bind = FreePorts.address();
    Thread.currentThread().interrupt();

    assertThatThrownBy(() -> cluster.start(seeded(bind)))
        .isInstanceOf(InterruptedIOException.class);

    assertThat(Thread.interrupted()).isTrue();
    assertThat(FreePorts.isFree(bind)).isTrue();
  }

  @Test
  void threadsAreNamedDaemonsWithoutTheCallersClassLoader() throws IOException {
    var before = Thread.getAllStackTraces().keySet();
    ClassLoader original = Thread.currentThread().getContextClassLoader();
    var application = cluster.closeLater(new URLClassLoader(new URL[0], original));
    InetSocketAddress bind = FreePorts.address();
    Node node;
    Thread.currentThread().setContextClassLoader(application);
    try {
      node = cluster.start(seeded(bind, FreePorts.address()));
    } finally {
      Thread.currentThread().setContextClassLoader(original);
    }

    assertThat(Thread.getAllStackTraces().keySet())
        .filteredOn(thread -> !before.contains(thread))
        .isNotEmpty()
        .allMatch(thread -> thread.isDaemon() && thread.getName().startsWith("baton-"))
        .noneMatch(thread -> thread.getContextClassLoader() == application);

    node.membership().close();
    assertThat(membershipThreads()).isEmpty();
    assertThat(FreePorts.isFree(bind)).isTrue();
  }
}
