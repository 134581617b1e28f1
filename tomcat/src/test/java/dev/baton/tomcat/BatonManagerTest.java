package dev.baton.tomcat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.baton.testing.FreePorts;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Method;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.management.ObjectName;
import org.apache.catalina.Context;
import org.apache.catalina.DistributedManager;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.core.StandardHost;
import org.apache.catalina.session.ManagerBase;
import org.apache.catalina.session.TooManyActiveSessionsException;
import org.apache.catalina.startup.Tomcat;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BatonManagerTest {
  private final Map<String, String> cluster = FreePorts.cluster();
  private final BatonManager manager = new BatonManager();
  private final Tomcat tomcat = new Tomcat();

  @BeforeEach
  void start(@TempDir Path base) throws LifecycleException {
    tomcat.setBaseDir(base.toString());
    tomcat.setSilent(true);

    ((StandardHost) tomcat.getHost()).setStartChildren(false);
    tomcat.start();
    cluster.forEach(manager::setProperty);
    manager.setProperty("store", "none");
  }

  @AfterEach
  void stop() throws LifecycleException {
    tomcat.stop();
    tomcat.destroy();
  }

  private Context deploy() throws LifecycleException {
    Context context = tomcat.addContext("/shop", null);
    context.setManager(manager);
    context.start();
    return context;
  }

  /** A public method can never be withdrawn, so adding one has to be deliberate. */
  @Test
  void itAddsOnlyTheseMethodsToTomcatsOwn() {
    Set<String> inherited =
        Stream.of(ManagerBase.class, DistributedManager.class)
            .flatMap(type -> Arrays.stream(type.getMethods()))
            .map(Method::getName)
            .collect(Collectors.toSet());

    assertThat(BatonManager.class.getMethods())
        .extracting(Method::getName)
        .filteredOn(name -> !inherited.contains(name))
        .containsOnly(
            "setProperty",
            "isReady",
            "isSafeToStop",
            "isLoaded",
            "processPersistenceChecks",
            "clearStore",
            "findUserSessions",
            "endUserSessions",
            "setStore",
            "delegate");
  }

  @Test
  void sessionsOverTheLimitAreRejectedAndCounted() throws LifecycleException {
    manager.setProperty("maxActiveSessions", "1");
    deploy();
    manager.createSession(null);

    assertThatThrownBy(() -> manager.createSession(null))
        .isInstanceOf(TooManyActiveSessionsException.class);
    assertThat(manager.getRejectedSessions()).isOne();
    manager.delegate().resetStatistics();
    assertThat(manager.getRejectedSessions()).isZero();
  }

  @Test
  void aStoppedManagerHasNoSessionsAndCanStartAgain() throws LifecycleException {
    Context context = deploy();
    String id = manager.createSession(null).getId();

    context.stop();

    assertThat(manager.findSessions()).isEmpty();
    assertThat(manager.isLoaded(id)).isFalse();
    assertThat(manager.isSafeToStop()).isTrue();
    assertThatThrownBy(manager::clearStore).hasMessageContaining("is not running");
    context.start();
    assertThat(manager.isLoaded(manager.createSession(null).getId())).isTrue();
  }

  @Test
  void aFailedStartLeavesNoNodeRunning() throws Exception {
    manager.setProperty("staySignedIn", "1d");
    manager.setProperty("store", "class:com.example.Missing");

    assertThat(deploy().getState().isAvailable()).isFalse();

    assertThat(
            ManagementFactory.getPlatformMBeanServer()
                .isRegistered(new ObjectName("Baton:type=Node")))
        .isFalse();
    await()
        .untilAsserted(
            () ->
                assertThat(Thread.getAllStackTraces().keySet())
                    .noneMatch(thread -> thread.getName().startsWith("baton-")));
  }
}
