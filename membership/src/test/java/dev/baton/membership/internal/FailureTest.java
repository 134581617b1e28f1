package dev.baton.membership.internal;

import static dev.baton.membership.internal.TestCluster.NAME;
import static dev.baton.membership.internal.TestCluster.SECRET;
import static dev.baton.membership.internal.TestCluster.awaitView;
import static dev.baton.membership.internal.TestCluster.eventually;
import static dev.baton.membership.internal.TestCluster.seeded;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.membership.internal.TestCluster.Node;
import dev.baton.testing.ChildProcess;
import dev.baton.testing.FreePorts;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.logging.Level;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@DisabledOnOs(OS.WINDOWS)
class FailureTest {
  @RegisterExtension final TestCluster cluster = new TestCluster();

  @Test
  void theClusterSurvivesWithoutWarningsWhenItsCoordinatorFreezesResumesAndDies(@TempDir Path dir)
      throws Exception {
    InetSocketAddress seed = FreePorts.address();
    InetSocketAddress second = FreePorts.address();
    ChildProcess coordinator =
        cluster.closeLater(
            ChildProcess.mainClass(Coordinator.class, "" + seed.getPort())
                .logTo(dir.resolve("log"))
                .start());
    eventually().until(() -> coordinator.lines().contains("members: 1"));
    Node stays = cluster.start(seeded(second, seed));
    Node leaves = cluster.start(seeded(FreePorts.address(), seed));
    eventually()
        .until(() -> stays.view().size() == 3 && coordinator.lines().contains("members: 3"));

    coordinator.signal("STOP");
    leaves.membership().close();
    awaitView(stays);
    Node joins = cluster.start(seeded(FreePorts.address(), seed, second));
    assertThat(joins.views().get(0)).containsExactly(stays.self(), joins.self());

    coordinator.signal("CONT");
    eventually().until(() -> stays.view().size() == 3 && joins.view().equals(stays.view()));
    assertThat(stays.view()).contains(Coordinator.SELF, stays.self(), joins.self());

    coordinator.signal("KILL");
    awaitView(stays, joins);
    assertThat(cluster.logged(Level.WARNING)).isEmpty();
    assertThat(coordinator.lines()).allMatch(line -> line.startsWith("members: "));
  }

  /** Prints the size of each view, and exits when its standard input is closed. */
  static final class Coordinator {
    static final Member SELF = new Member(1, new InetSocketAddress("127.0.0.1", 1));

    public static void main(String[] args) throws IOException {
      var bind = new InetSocketAddress("127.0.0.1", Integer.parseInt(args[0]));
      Membership.join(
          seeded(bind, bind),
          ClusterIdentity.derive(SECRET, NAME),
          SELF,
          view -> System.out.println("members: " + view.size()));
      System.in.readAllBytes();
    }
  }
}
