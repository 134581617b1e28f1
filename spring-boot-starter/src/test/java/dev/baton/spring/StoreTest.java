package dev.baton.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.baton.tomcat.BatonManager;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;

@Tag("slow")
class StoreTest extends ApplicationTestBase {
  private final String database =
      "--spring.datasource.url=jdbc:h2:mem:" + UUID.randomUUID() + ";DB_CLOSE_DELAY=-1";

  private String countAfterARestart(String... arguments) {
    ConfigurableApplicationContext first = start(arguments);
    get(first, "/count");
    first.close();
    return get(start(arguments), "/count");
  }

  @Test
  void byDefaultSessionsOutliveARestartInADirectoryForTheAddressAndPort() {
    assertThat(countAfterARestart()).isEqualTo("2");

    assertThat(home.resolve(".baton/sessions/127.0.0.1-" + serverPort))
        .isDirectoryContaining("glob:**.store");
  }

  @Test
  void bootsOwnPersistenceSettingsChooseTheDirectory() {
    assertThat(
            countAfterARestart(
                "--server.servlet.session.persistent=true",
                "--server.servlet.session.store-dir=" + home.resolve("kept")))
        .isEqualTo("2");

    assertThat(home.resolve("kept/127.0.0.1-" + serverPort)).isDirectoryContaining("glob:**.store");
    assertThat(home.resolve("kept/SESSIONS.ser")).doesNotExist();
  }

  @Test
  void aBaseDirectoryThatStaysHoldsTheStore(CapturedOutput log) {
    start("--server.tomcat.basedir=" + home.resolve("base"));

    assertThat(log).contains("Store: " + home.resolve("base/baton/127.0.0.1-" + serverPort));
  }

  @Test
  void whatBootSavedWithoutBatonCanBeImported() {
    ConfigurableApplicationContext without =
        start(
            "--baton.enabled=false",
            "--server.servlet.session.persistent=true",
            "--server.servlet.session.store-dir=" + home);
    get(without, "/count");
    without.close();

    assertThat(get(start("--baton.import-from=" + home.resolve("SESSIONS.ser")), "/count"))
        .isEqualTo("2");
  }

  @Test
  void persistentFalseMeansNoStore(CapturedOutput log) {
    start("--server.servlet.session.persistent=false");

    assertThat(log).contains("Store: none").doesNotContain("Sessions end when");
  }

  @Test
  void aRandomPortMeansNoStoreAndAWarning(CapturedOutput log) {
    start("--server.port=0");

    assertThat(log).contains("Store: none", "Sessions end when the last node stops");
  }

  @Test
  void aRelativeDirectoryStartsAtTheWorkingDirectory(CapturedOutput log) {
    Path store = home.resolve("relative");

    start("--baton.store=" + Path.of("").toAbsolutePath().relativize(store));

    assertThat(log).contains("Store: " + store);
  }

  @Test
  void aRequestThatEndsDuringTheShutdownIsSavedBeforeTheDataSourceCloses(CapturedOutput log) {
    ConfigurableApplicationContext first = start(database, "--baton.store=bean:dataSource");
    TestApplication controller = first.getBean(TestApplication.class);
    BatonManager manager = first.getBean(BatonManager.class);
    get(first, "/count");
    CompletableFuture<String> last =
        CompletableFuture.supplyAsync(
            () -> get(first, "/count-behind-gate"), task -> new Thread(task).start());
    await().until(controller.gate::hasQueuedThreads);

    CompletableFuture<Void> closing =
        CompletableFuture.runAsync(first::close, task -> new Thread(task).start());
    await().until(() -> log.getAll().contains("Commencing graceful shutdown"));
    assertThat(manager.isReady()).isTrue();
    controller.gate.release();
    assertThat(last.join()).isEqualTo("2");
    closing.join();

    assertThat(get(start(database, "--baton.store=bean:dataSource"), "/count")).isEqualTo("3");
    assertThat(log).doesNotContain("ERROR");
  }

  @Test
  void theShutdownWaitsForAResponseThatIsHeldForReplication(CapturedOutput log) {
    ConfigurableApplicationContext context = start(database, "--baton.store=bean:dataSource");
    Semaphore gate = context.getBean(TestApplication.class).gate;
    get(context, "/count");
    CompletableFuture<String> last =
        CompletableFuture.supplyAsync(
            () -> get(context, "/encode-behind-gate"), task -> new Thread(task).start());
    await().until(gate::hasQueuedThreads);

    CompletableFuture<Void> closing =
        CompletableFuture.runAsync(context::close, task -> new Thread(task).start());
    try {
      await().until(() -> log.getAll().contains("Commencing graceful shutdown"));
      await()
          .during(Duration.ofMillis(300))
          .until(() -> !log.getAll().contains("Graceful shutdown complete"));
    } finally {
      gate.release(2);
    }

    assertThat(last.join()).isEqualTo("sent");
    closing.join();
  }

  @Test
  void theApplicationsMigrationsRunBeforeTheStoreMakesItsTable() throws IOException {
    String tables =
        "SELECT count(*) n FROM information_schema.tables WHERE table_name LIKE 'BATON%'";
    Path script = Files.writeString(home.resolve("schema.sql"), "CREATE TABLE seen AS " + tables);

    JdbcTemplate sql =
        start(
                database,
                "--baton.store=bean:dataSource",
                "--spring.sql.init.schema-locations=" + script.toUri())
            .getBean(JdbcTemplate.class);

    assertThat(sql.queryForObject("SELECT n FROM seen", Integer.class)).isZero();
    assertThat(sql.queryForObject(tables, Integer.class)).isPositive();
  }

  @Test
  void aWrongBeanNameIsRejectedWithTheRightOnes() {
    assertThat(startFailure(List.of(), "--baton.store=bean:sessions"))
        .contains("baton.store", "\"sessions\" is not a DataSource bean", "[dataSource]");
  }
}
