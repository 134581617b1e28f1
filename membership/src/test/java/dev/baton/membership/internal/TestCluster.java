package dev.baton.membership.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadLocalRandom;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Runs nodes in this JVM, and fails a test that logs an error or leaves a thread behind. */
final class TestCluster extends Handler implements BeforeEachCallback, AfterEachCallback {
  static final String SECRET = "a-secret-for-tests-only-0123456789";
  static final String NAME = "test";

  private final List<AutoCloseable> resources = new CopyOnWriteArrayList<>();
  private final List<LogRecord> records = new CopyOnWriteArrayList<>();

  record Node(Member self, Membership membership, List<List<Member>> views) {
    List<Member> view() {
      return views.get(views.size() - 1);
    }
  }

  static ConditionFactory eventually() {
    return await().atMost(Duration.ofSeconds(30)).pollInterval(Duration.ofMillis(20));
  }

  static void awaitView(Node... nodes) {
    List<Member> expected = Arrays.stream(nodes).map(Node::self).toList();
    for (Node node : nodes) {
      eventually()
          .untilAsserted(
              () -> assertThat(node.view()).containsExactlyInAnyOrderElementsOf(expected));
    }
  }

  static MembershipConfig seeded(InetSocketAddress bind, InetSocketAddress... seeds) {
    return new MembershipConfig(NAME, Discovery.STATIC, unresolved(seeds), bind, bind, null);
  }

  static List<InetSocketAddress> unresolved(InetSocketAddress... addresses) {
    return Arrays.stream(addresses)
        .map(a -> InetSocketAddress.createUnresolved(a.getHostString(), a.getPort()))
        .toList();
  }

  static List<Thread> membershipThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().startsWith("baton-"))
        .toList();
  }

  Node start(MembershipConfig config) throws IOException {
    return start(config, SECRET);
  }

  Node start(MembershipConfig config, String secret) throws IOException {
    var random = ThreadLocalRandom.current();
    String dataHost = random.nextBoolean() ? "127.0.0.1" : "::1";
    var self = new Member(random.nextLong(), new InetSocketAddress(dataHost, 40_000));
    List<List<Member>> views = new CopyOnWriteArrayList<>();
    var identity = ClusterIdentity.derive(secret, config.clusterName());
    return new Node(self, closeLater(Membership.join(config, identity, self, views::add)), views);
  }

  Node[] startTogether(MembershipConfig... configs) {
    return Arrays.stream(configs).map(c -> startAsync(c, SECRET)).toList().stream()
        .map(CompletableFuture::join)
        .toArray(Node[]::new);
  }

  CompletableFuture<Node> startAsync(MembershipConfig config, String secret) {
    return CompletableFuture.supplyAsync(
        () -> {
          try {
            return start(config, secret);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        },
        task -> new Thread(task).start());
  }

  <T extends AutoCloseable> T closeLater(T resource) {
    resources.add(0, resource);
    return resource;
  }

  List<String> logged(Level level) {
    return records.stream()
        .filter(record -> record.getLevel().equals(level))
        .map(LogRecord::getMessage)
        .toList();
  }

  @Override
  public void beforeEach(ExtensionContext context) {
    Logger.getLogger("").addHandler(this);
  }

  @Override
  public void afterEach(ExtensionContext context) throws Exception {
    for (AutoCloseable resource : resources) {
      resource.close();
    }
    Logger.getLogger("").removeHandler(this);
    assertThat(membershipThreads()).isEmpty();
    assertThat(logged(Level.SEVERE)).isEmpty();
    assertThat(records).allSatisfy(record -> assertThat(record.getThrown()).isNull());
  }

  @Override
  public void publish(LogRecord record) {
    records.add(record);
  }

  @Override
  public void flush() {}

  @Override
  public void close() {}
}
