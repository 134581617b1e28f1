package dev.baton.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.baton.runtime.ReferencePage;
import dev.baton.runtime.internal.metrics.Metric;
import dev.baton.runtime.internal.metrics.Metrics;
import dev.baton.tomcat.BatonManager;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.management.JMException;
import javax.management.ObjectName;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.Realm;
import org.apache.catalina.realm.LockOutRealm;
import org.apache.catalina.realm.MemoryRealm;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.boot.json.JsonParserFactory;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.context.ConfigurableApplicationContext;

@Tag("slow")
class ActuatorTest extends ApplicationTestBase {
  private int statusOf(String path) {
    return send(serverPort, "/actuator/health" + path).status();
  }

  @Test
  void healthAndReadinessFollowTheManagerAndLivenessDoesNot() throws LifecycleException {
    ConfigurableApplicationContext application = start();
    get(application, "/count");
    assertThat(get(application, "/actuator/health/baton"))
        .contains("\"UP\"", "\"members\":1", "\"copies\":1", "\"sessions\":1")
        .contains("\"inStep\":true", "\"safeToStop\":false", "\"storeWorking\":true");
    assertThat(statusOf("/readiness")).isEqualTo(200);

    application.getBean(BatonManager.class).stop();

    assertThat(statusOf("/baton")).isEqualTo(503);
    assertThat(statusOf("/readiness")).isEqualTo(503);
    assertThat(statusOf("/liveness")).isEqualTo(200);
  }

  @Test
  void theManualListsEveryHealthDetailAndNoOther() throws IOException {
    Object details =
        JsonParserFactory.getJsonParser()
            .parseMap(get(start(), "/actuator/health/baton"))
            .get("details");

    assertThat(ReferencePage.read("spring-boot.md").names("Detail"))
        .as("the health details in docs/spring-boot.md")
        .containsExactlyInAnyOrderElementsOf(
            ((Map<?, ?>) details).keySet().stream().map(String::valueOf).toList());
  }

  @Test
  void theApplicationCanStillRefuseTrafficAndDropTheIndicator() {
    ConfigurableApplicationContext application = start("--management.health.baton.enabled=false");

    AvailabilityChangeEvent.publish(application, ReadinessState.REFUSING_TRAFFIC);

    assertThat(statusOf("/readiness")).isEqualTo(503);
    assertThat(statusOf("/baton")).isEqualTo(404);
  }

  @Test
  void everyMetricIsAMeterAndReadsWhatJmxReads() throws Exception {
    ConfigurableApplicationContext application = start("--baton.name=shop");
    MeterRegistry meters = application.getBean(MeterRegistry.class);
    get(application, "/count");
    application.getBean(BatonManager.class).unload();

    assertThat(meters.getMeters())
        .map(meter -> meter.getId().getName())
        .filteredOn(name -> name.startsWith("baton."))
        .containsExactlyInAnyOrderElementsOf(
            Stream.concat(Metrics.OF_NODE.stream(), Metrics.OF_APPLICATION.stream())
                .map(Metric::name)
                .toList());
    assertThat(meters.get("baton.sessions").tag("manager", "shop").gauge().value()).isOne();
    assertThat(meters.get("baton.stored.sessions").functionCounter().count()).isPositive();
    assertThat(meters.get("baton.members").gauge().value())
        .isEqualTo(((String[]) node("members")).length);

    // A session that is still in use stays in memory.
    await()
        .until(
            () -> {
              application.getBean(BatonManager.class).unload();
              return meters.get("baton.swap.outs").functionCounter().count() > 0;
            });
    assertThat(get(application, "/count")).isEqualTo("2");
    assertThat(meters.get("baton.swap.ins").functionCounter().count()).isPositive();
    assertCountsAlike(meters, "baton.stored.sessions", "storedSessions");
    assertCountsAlike(meters, "baton.swap.outs", "swapOuts");
    assertCountsAlike(meters, "baton.swap.ins", "swapIns");
    assertCountsAlike(meters, "baton.store.failures", "storeFailures");
    assertCountsAlike(meters, "baton.acknowledgements", "acknowledgements");
  }

  /** A counter may rise between two reads, so the meter must lie between two of JMX. */
  private static void assertCountsAlike(MeterRegistry meters, String meter, String attribute)
      throws JMException {
    double before = ((Number) node(attribute)).doubleValue();
    double count = meters.get(meter).functionCounter().count();
    assertThat(count).as(meter).isBetween(before, ((Number) node(attribute)).doubleValue());
  }

  private static Object node(String attribute) throws JMException {
    return ManagementFactory.getPlatformMBeanServer()
        .getAttribute(new ObjectName("Baton:type=Node"), attribute);
  }

  @Test
  void aManagementPortGetsNoManager(CapturedOutput log) {
    ConfigurableApplicationContext application =
        start("--management.server.port=0", "--management.server.address=127.0.0.1");
    get(application, "/count");

    assertThat(send(port(application, "local.management.port"), "/actuator/health/baton").body())
        .contains("\"UP\"", "\"sessions\":1");
    assertThat(log.getAll()).containsOnlyOnce("shares its sessions");
    assertThat(get(application, "/count")).isEqualTo("2");
  }

  @Test
  void theStatusPageIsServedOnLoopback() {
    ConfigurableApplicationContext application =
        start("--baton.status-path=/baton", "--baton.name=shop");
    get(application, "/count");

    assertThat(get(application, "/baton/")).containsIgnoringCase("<html");
    assertThat(get(application, "/baton/metrics")).contains("baton_sessions{manager=\"shop\"} 1");
    assertThat(get(application, "/baton/ready")).contains("ready");
  }

  @Test
  void aRealmFromACustomizerAdmitsTheStatusRole() throws IOException {
    Path users = home.resolve("users.xml");
    Files.writeString(
        users,
        """
        <tomcat-users>
          <user username="monitor" password="right" roles="baton-status"/>
          <user username="guest" password="right" roles="other"/>
        </tomcat-users>
        """);
    boolean boot3 = SpringBootVersion.getVersion().startsWith("3.");
    Class<?> realm = boot3 ? Boot3Realm.class : Boot4Realm.class;
    start(
        List.of(realm),
        "--status-users=" + users,
        "--baton.status-path=/baton",
        "--baton.status-role=baton-status");

    assertThat(metricsStatusFor("monitor:right")).isEqualTo(200);
    assertThat(metricsStatusFor("monitor:wrong")).isEqualTo(401);
    assertThat(metricsStatusFor("guest:right")).isEqualTo(401);
    assertThat(send(serverPort, "/baton/metrics").status()).isEqualTo(401);
  }

  static Realm realmOf(String file) {
    MemoryRealm users = new MemoryRealm();
    users.setPathname(file);
    LockOutRealm realm = new LockOutRealm();
    realm.addRealm(users);
    return realm;
  }

  private int metricsStatusFor(String login) {
    String basic = "Basic " + Base64.getEncoder().encodeToString(login.getBytes(UTF_8));
    return send(serverPort, "/baton/metrics", "Authorization", basic).status();
  }

  @Test
  void secretsStayHiddenWhereActuatorShowsValues(CapturedOutput log) {
    String inUse = "the-secret-that-is-in-use-0123456789";
    ConfigurableApplicationContext application =
        start(
            "--management.endpoint.env.show-values=always",
            "--management.endpoint.configprops.show-values=always",
            "--from.the.vault=" + inUse,
            "--baton.secret=${from.the.vault}",
            "--baton.store=jdbc:h2:mem:hidden;USER=shop;PASSWORD=hunter2",
            "--baton.cluster-name=in-plain-sight");

    assertThat(get(application, "/actuator/env"))
        .contains("in-plain-sight")
        .doesNotContain(inUse, secret, "hunter2");
    assertThat(get(application, "/actuator/env/baton.secret")).doesNotContain(inUse, secret);
    assertThat(get(application, "/actuator/configprops")).doesNotContain(inUse, "hunter2");
    assertThat(log).doesNotContain(inUse, "hunter2");
  }
}
