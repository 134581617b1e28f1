package dev.baton.clustertest.boundary;

import static dev.baton.clustertest.boundary.SharedNodes.APP;
import static dev.baton.clustertest.boundary.SharedNodes.LISTENING;
import static dev.baton.clustertest.boundary.SharedNodes.STANDARD;
import static dev.baton.clustertest.boundary.SharedNodes.soon;
import static dev.baton.testing.Waits.throughout;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A request that stays open keeps its session alive only if it would in Tomcat. */
class SilentStreamIT {
  @RegisterExtension static final SharedNodes NODES = new SharedNodes();

  private static final List<String> STREAMS = List.of("flush; %s", "async { flush; %s }");

  private record OpenStream(String app, Node node, String tag, Gate gate, Reply reply) {
    /** Whether the session's end has been announced on a node. It does not use the session. */
    boolean hasExpiredOn(Node observer) {
      return new Browser(app).run(observer, "events destroyed:" + tag).equals("1");
    }
  }

  @Test
  void aSessionExpiresUnderASilentStreamAsWithTomcatsOwnManager() {
    List<OpenStream> standard = openStreams(STANDARD);
    List<OpenStream> clustered = openStreams(APP);

    standard.forEach(stream -> soon().until(() -> stream.hasExpiredOn(stream.node)));
    clustered.forEach(SilentStreamIT::awaitExpiryOnBothNodes);

    for (OpenStream stream : Stream.concat(standard.stream(), clustered.stream()).toList()) {
      assertThat(stream.reply.isComplete()).isFalse();
      stream.gate.open();
      assertThat(stream.reply.text()).isEmpty();
    }
  }

  @Tag("slow")
  @Test
  void withSessionActivityCheckItExpiresOnNoNodeUntilTheStreamHasEnded() {
    List<OpenStream> streams = openStreams(LISTENING);

    throughout(
        Duration.ofSeconds(5),
        () -> {
          for (Tomcat tomcat : Tomcat.values()) {
            assertThat(streams).noneMatch(stream -> stream.hasExpiredOn(NODES.node(tomcat)));
          }
        });

    streams.forEach(stream -> stream.gate.open());
    streams.forEach(SilentStreamIT::awaitExpiryOnBothNodes);
  }

  /** Opens a blocking and an async stream on each node, each in a session with a short timeout. */
  private static List<OpenStream> openStreams(String app) {
    List<OpenStream> streams = new ArrayList<>();
    for (Tomcat tomcat : Tomcat.values()) {
      Node node = NODES.node(tomcat);
      for (String script : STREAMS) {
        User user = NODES.user(app);
        String tag = UUID.randomUUID().toString();
        Gate gate = user.gate(node);
        user.run(node, "set tag %s", tag);
        Reply reply = user.start(node, "timeout 2; " + script, gate);
        reply.awaitFirstByte();
        streams.add(new OpenStream(app, node, tag, gate, reply));
      }
    }
    return streams;
  }

  private static void awaitExpiryOnBothNodes(OpenStream stream) {
    for (Tomcat tomcat : Tomcat.values()) {
      soon()
          .alias("the expiry on " + tomcat + " of a session with a stream on " + stream.node)
          .until(() -> stream.hasExpiredOn(NODES.node(tomcat)));
    }
  }
}
