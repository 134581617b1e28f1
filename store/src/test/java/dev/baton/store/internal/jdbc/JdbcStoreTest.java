package dev.baton.store.internal.jdbc;

import static dev.baton.store.internal.TestRecords.all;
import static dev.baton.store.internal.TestRecords.batch;
import static dev.baton.store.internal.TestRecords.get;
import static dev.baton.store.internal.TestRecords.put;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;

import dev.baton.core.SessionStore;
import dev.baton.store.internal.StoreContract;
import dev.baton.testing.TcpProxy;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Runs the store contract, and tests of SQL failures, against PostgreSQL. */
class JdbcStoreTest extends StoreContract {
  private static final ClassLoader LOADER = JdbcStoreTest.class.getClassLoader();
  private static final String PASSWORD = "a-password-for-tests";
  private static EmbeddedPostgres postgres;
  private static int schemas;

  private final String schema = "test" + ++schemas;
  private String parameters = "";

  @BeforeAll
  static void startPostgres() throws IOException {
    postgres =
        EmbeddedPostgres.builder()
            .setServerConfig("listen_addresses", "127.0.0.1")
            .setServerConfig("unix_socket_directories", "")
            .start();
  }

  @AfterAll
  static void stopPostgres() throws IOException {
    postgres.close();
  }

  private String url(int port) {
    return "jdbc:postgresql://127.0.0.1:%d/postgres?user=postgres&password=%s&currentSchema=%s"
        .formatted(port, PASSWORD, schema);
  }

  private void sql(String text) {
    try (Connection connection = DriverManager.getConnection(url(postgres.getPort()));
        Statement statement = connection.createStatement()) {
      statement.execute(text);
    } catch (SQLException e) {
      throw new AssertionError(e);
    }
  }

  @Override
  protected SessionStore create(String name) {
    sql("CREATE SCHEMA IF NOT EXISTS " + schema);
    return new JdbcStore(new UrlConnector(url(postgres.getPort()) + parameters, LOADER), name);
  }

  @Override
  protected SessionStore anotherWriter() {
    return open(application);
  }

  private SessionStore withShortTimeouts(TcpProxy proxy) {
    Duration limit = Duration.ofSeconds(2);
    return new JdbcStore(new UrlConnector(url(proxy.port()), LOADER), application, limit, limit);
  }

  @Test
  void nodesThatStartTogetherAllFindTheTable() throws Exception {
    CyclicBarrier start = new CyclicBarrier(6);
    List<FutureTask<Void>> nodes = new ArrayList<>();
    for (int i = 0; i < start.getParties(); i++) {
      SessionStore node = anotherWriter();
      String key = "node" + i;
      nodes.add(
          new FutureTask<>(
              () -> {
                start.await();
                put(node, key, "here");
                return null;
              }));
      new Thread(nodes.get(i)).start();
    }
    for (FutureTask<Void> node : nodes) {
      node.get();
    }
    assertThat(all(store)).hasSameSizeAs(nodes);
  }

  @Test
  void aConflictIsDetectedEvenIfTheDriverReportsNoUpdateCounts() throws IOException {
    parameters = "&reWriteBatchedInserts=true";
    List<String> asked = new ArrayList<>();
    anotherWriter()
        .update(
            Set.of("a", "b", "c", "d"),
            (key, stored) -> {
              asked.add(key);
              if (asked.size() == 1) {
                writeConcurrently("b");
              }
              return stored != null ? stored : new byte[] {'x'};
            });
    assertThat(asked).containsExactly("a", "b", "c", "d", "b");
    assertThat(all(store)).isEqualTo(Map.of("a", "x", "b", "first", "c", "x", "d", "x"));
  }

  private void writeConcurrently(String key) {
    try {
      put(store, key, "first");
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }

  @Test
  void aTableOfANewerFormatIsRejectedUnchanged() throws IOException {
    put(store, "key", "old");
    sql("UPDATE baton_sessions SET revision = 2 WHERE application = '#baton'");

    assertThatIOException()
        .isThrownBy(() -> put(store, "key", "new"))
        .withMessageContaining("newer release");
    assertThatIOException()
        .isThrownBy(() -> all(anotherWriter()))
        .withMessageContaining("newer release");
    sql("UPDATE baton_sessions SET revision = 1 WHERE application = '#baton'");
    assertThat(get(store, "key")).isEqualTo("old");
  }

  @Test
  void aDroppedTableIsRecreated() throws IOException {
    put(store, "key", "old");
    sql("DROP TABLE baton_sessions");

    assertThatIOException().isThrownBy(() -> all(store)).withMessageContaining("table is missing");
    put(store, "key", "new");
    assertThat(get(store, "key")).isEqualTo("new");
  }

  @Test
  void aUserWithoutTheCreatePrivilegeCanUseAnExistingTable() throws IOException {
    sql("CREATE USER %s; GRANT USAGE ON SCHEMA %1$s TO %1$s".formatted(schema));
    parameters = "&user=" + schema;
    SessionStore restricted = anotherWriter();
    assertThatIOException().isThrownBy(() -> all(restricted)).withMessageContaining("privilege");

    put(store, "key", "old");
    sql("GRANT SELECT, INSERT, UPDATE, DELETE ON baton_sessions TO " + schema);
    put(restricted, "key", "new");
    assertThat(get(store, "key")).isEqualTo("new");
  }

  @Test
  void aRowWithoutContentIsReturnedAsCorrupt() throws IOException {
    put(store, Map.of("a", "text", "b", "text"));
    sql("UPDATE baton_sessions SET content = NULL WHERE id = 'a'");

    assertThat(store.read("a")).isEmpty();
    assertThat(all(store)).isEqualTo(Map.of("a", "", "b", "text"));
  }

  @Test
  void anErrorShowsNeitherKeyNorPassword() throws IOException {
    put(store, "key", "old");
    sql("ALTER TABLE baton_sessions ADD CHECK (bytes < 4)");
    assertThatIOException()
        .isThrownBy(() -> put(store, "the-session-id", "too long"))
        .withMessageContainingAll("127.0.0.1:" + postgres.getPort() + "/postgres", "23514")
        .withMessageNotContainingAny("the-session-id", PASSWORD)
        .withNoCause();

    for (String url :
        List.of("jdbc:none://u:%s@h/d", "jdbc:none:u/%s", "jdbc:none://h:1/d:password=%s;")) {
      try (var driverless =
          new JdbcStore(new UrlConnector(url.formatted(PASSWORD), LOADER), "shop")) {
        assertThatIOException()
            .isThrownBy(() -> driverless.read("key"))
            .withMessageStartingWith("jdbc:none:...: no JDBC driver")
            .withNoCause();
      }
    }
  }

  @Test
  void theStoreRecoversFromADatabaseOutage() throws IOException {
    try (TcpProxy proxy = TcpProxy.to(postgres.getPort());
        SessionStore node = withShortTimeouts(proxy)) {
      put(node, "key", "old");
      proxy.resetConnections();
      assertThat(get(node, "key")).as("after the idle connection broke").isEqualTo("old");

      proxy.rejectConnections();
      proxy.resetConnections();
      assertThatIOException()
          .isThrownBy(() -> put(node, "key", "new"))
          .withMessageContaining("no connection");
      proxy.acceptConnections();
      assertThat(get(node, "key")).isEqualTo("old");
    }
  }

  @Test
  void aFrozenDatabaseBlocksOneReaderAtATime() throws Exception {
    try (TcpProxy proxy = TcpProxy.to(postgres.getPort());
        SessionStore node = withShortTimeouts(proxy)) {
      put(node, "key", "old");
      proxy.freeze();
      assertThatIOException()
          .isThrownBy(() -> node.read("key"))
          .withMessageContaining("not answered within 2 s");

      FutureTask<String> probe = new FutureTask<>(() -> get(node, "key"));
      Thread prober = new Thread(probe);
      prober.start();
      await().until(() -> prober.getState() == Thread.State.TIMED_WAITING);
      assertThatIOException().isThrownBy(() -> node.read("key"));
      proxy.thaw();
      assertThat(probe.get()).as("the reader that still waited").isEqualTo("old");
    }
  }

  @Test
  void aFreezeDuringAWriteTimesOutAndLeaksNoThread() throws IOException {
    try (TcpProxy proxy = TcpProxy.to(postgres.getPort())) {
      try (SessionStore node = withShortTimeouts(proxy)) {
        assertThatIOException()
            .isThrownBy(
                () ->
                    node.update(
                        Set.of("key"),
                        (key, stored) -> {
                          proxy.freeze();
                          return new byte[1];
                        }))
            .withMessageContaining("not answered");
      }
      await()
          .until(
              () ->
                  Thread.getAllStackTraces().keySet().stream()
                      .noneMatch(thread -> thread.getName().equals("baton-jdbc")));
    }
    put(store, batch(0, 10, "v1"));
    assertThat(all(store)).isEqualTo(batch(0, 10, "v1"));
  }
}
