package dev.baton.replication;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.baton.core.DeltaManager;
import dev.baton.core.DeltaSession;
import dev.baton.testing.ChildProcess;
import dev.baton.testing.FreePorts;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.StreamHandler;
import javax.management.ObjectName;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The store and the metrics of a {@link BatonNode}, and that neither appears unless asked for. */
class BatonNodeStoreTest {
  private final Map<String, String> settings = new HashMap<>(FreePorts.cluster());
  private final List<String> properties = new ArrayList<>();
  private final List<String> warnings = new CopyOnWriteArrayList<>();
  private final Logger log = Logger.getLogger("dev.baton");
  private final Handler collector =
      new StreamHandler() {
        @Override
        public synchronized void publish(LogRecord entry) {
          if (entry.getLevel().intValue() >= Level.WARNING.intValue()) {
            warnings.add(entry.getMessage());
          }
        }
      };

  @TempDir Path directory;

  @BeforeEach
  void collectWarnings() {
    log.addHandler(collector);
  }

  @AfterEach
  void restore() {
    log.removeHandler(collector);
    properties.forEach(System::clearProperty);
  }

  private void setProperty(String setting, String value) {
    properties.add("baton." + setting);
    System.setProperty("baton." + setting, value);
  }

  private DeltaManager open(BatonNode node) {
    return node.openManager("shop", getClass().getClassLoader());
  }

  private static String create(DeltaManager manager) {
    DeltaSession session = manager.createSession();
    session.setAttribute("cart", new ArrayList<>(List.of("tea")));
    manager.requestCompleted(session);
    return session.getId();
  }

  /** Creates a session, restarts the only node, and returns the session's cart if it survived. */
  private Object cartAfterRestart() throws IOException {
    String id;
    try (BatonNode node = BatonNode.start(settings)) {
      id = create(open(node));
    }
    try (BatonNode node = BatonNode.start(settings)) {
      DeltaManager manager = open(node);
      DeltaSession session = manager.findSession(id);
      if (session == null) {
        return null;
      }
      Object cart = session.getAttribute("cart");
      manager.requestCompleted(session);
      return cart;
    }
  }

  @Test
  void withAStoreSessionsSurviveARestart() throws IOException {
    settings.put("store", directory.toString());

    assertThat(cartAfterRestart()).isEqualTo(List.of("tea"));
    assertThat(directory).isNotEmptyDirectory();
    assertThat(warnings).isEmpty();
  }

  @Test
  void aRelativeStoreStartsAtTheWorkingDirectory() throws IOException {
    settings.put("store", Path.of("").toAbsolutePath().relativize(directory).toString());

    assertThat(cartAfterRestart()).isEqualTo(List.of("tea"));
    assertThat(directory).isNotEmptyDirectory();
  }

  @Test
  void persistenceSettingsComeFromTheMapOnly() throws IOException {
    settings.put("store", directory.resolve("a").toString());
    setProperty("saveOnRestart", "false");
    setProperty("maxIdleSwap", "soon");
    assertThat(cartAfterRestart()).isNotNull();

    settings.put("store", directory.resolve("b").toString());
    settings.put("saveOnRestart", "false");
    assertThat(cartAfterRestart()).isNull();
  }

  @Test
  void anIdleSessionIsSwappedOutAndComesBack() throws IOException {
    settings.putAll(Map.of("store", directory.toString(), "maxIdleSwap", "0"));
    try (BatonNode node = BatonNode.start(settings)) {
      DeltaManager manager = open(node);
      String id = create(manager);

      await()
          .untilAsserted(
              () ->
                  assertThat(node.prometheusMetrics())
                      .contains("\nbaton_sessions_in_memory{manager=\"shop\"} 0\n"));

      DeltaSession session = manager.findSession(id);
      assertThat(session.getAttribute("cart")).isEqualTo(List.of("tea"));
      manager.requestCompleted(session);
      assertThat(node.prometheusMetrics()).contains("\nbaton_swap_ins_total{manager=\"shop\"} 1\n");
    }
  }

  @Test
  void anInvalidStoreSettingIsNamed() {
    settings.putAll(Map.of("store", "true", "maxIdleSwap", "soon"));

    assertThatThrownBy(() -> BatonNode.start(settings))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContainingAll("store: use a directory", "maxIdleSwap=\"soon\"");
  }

  @Test
  void aStoreClassThatCannotBeUsedLeavesTheManagerClosed() throws IOException {
    settings.put("store", "class:com.example.Missing");
    try (BatonNode node = BatonNode.start(settings)) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> open(node))
          .withMessageContaining("com.example.Missing");
      assertThat(node.prometheusMetrics()).doesNotContain("shop");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "None"})
  void withoutAStoreInTheMapOnlyTheMapsOwnPersistenceSettingsCauseAWarning(String store)
      throws IOException {
    setProperty("store", directory.toString());
    setProperty("maxIdleBackup", "0");
    setProperty("importFrom", "class:wrong");
    setProperty("statusPath", "wrong");
    settings.putAll(
        Map.of(
            "store", store, "maxIdleSwap", "60", "minIdleSwap", "wrong", "staySignedIn", "wrong"));

    assertThat(cartAfterRestart()).isNull();
    assertThat(directory).isEmptyDirectory();
    assertThat(warnings)
        .containsOnly(
            "maxIdleSwap has no effect without store.", "minIdleSwap has no effect without store.");
  }

  @Test
  void environmentVariablesMeantForATomcatAreIgnored() {
    Map<String, String> variables =
        Map.of(
            "BATON_STORE",
            "sessions",
            "BATON_MAX_IDLE_BACKUP",
            "0",
            "BATON_STAY_SIGNED_IN",
            "wrong");
    String[] arguments = settings.entrySet().stream().map(Object::toString).toArray(String[]::new);

    String output =
        ChildProcess.mainClass(Program.class, arguments)
            .directory(directory)
            .environment(variables)
            .run();

    assertThat(output).contains("sessions: 1").doesNotContain("WARNING", "SEVERE");
    assertThat(directory).isEmptyDirectory();
  }

  /** Starts a node with the settings in its arguments, creates a session, and stops. */
  static final class Program {
    public static void main(String[] arguments) throws IOException {
      Map<String, String> given = new HashMap<>();
      Arrays.stream(arguments)
          .map(pair -> pair.split("=", 2))
          .forEach(pair -> given.put(pair[0], pair[1]));
      try (BatonNode node = BatonNode.start(given)) {
        DeltaManager manager = node.openManager("shop", Program.class.getClassLoader());
        manager.requestCompleted(manager.createSession());
        System.out.println("sessions: " + manager.getActiveSessions());
      }
    }
  }

  @Test
  void byDefaultThereIsNoStoreAndNoMBean() throws Exception {
    assertThat(cartAfterRestart()).isNull();

    try (BatonNode node = BatonNode.start(settings)) {
      create(open(node));
      assertThat(
              ManagementFactory.getPlatformMBeanServer()
                  .queryNames(new ObjectName("Baton:*"), null))
          .isEmpty();
      assertThat(Thread.getAllStackTraces().keySet())
          .noneMatch(thread -> thread.getName().startsWith("baton-store"));
    }
    assertThat(Path.of("baton")).doesNotExist();
    assertThat(warnings).isEmpty();
  }

  @Test
  void metricsCoverTheNodeAndEachOpenManager() throws IOException {
    try (BatonNode first = BatonNode.start(settings);
        BatonNode second = BatonNode.start(settings)) {
      assertThat(first.prometheusMetrics())
          .contains("# TYPE baton_members gauge\n")
          .doesNotContain("manager=");
      DeltaManager manager = open(first);
      open(second);
      await().until(first::isSafeToStop);

      create(manager);

      assertThat(first.prometheusMetrics())
          .contains(
              "\nbaton_members 2\n",
              "\nbaton_sent_changes_total{manager=\"shop\"} 1\n",
              "\nbaton_copies{manager=\"shop\"} 2\n");
      await()
          .untilAsserted(
              () ->
                  assertThat(second.prometheusMetrics())
                      .contains("\nbaton_sessions{manager=\"shop\"} 1\n"));
      manager.close();
      assertThat(first.prometheusMetrics()).doesNotContain("manager=");
    }
  }

  @Test
  void aClosedNodeHasNoMetrics() throws IOException {
    BatonNode node = BatonNode.start(settings);
    node.close();

    assertThatThrownBy(node::prometheusMetrics)
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContaining("closed");
  }
}
