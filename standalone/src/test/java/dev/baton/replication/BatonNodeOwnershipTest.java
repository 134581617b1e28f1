package dev.baton.replication;

import static dev.baton.testing.Waits.eventually;
import static dev.baton.testing.Waits.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.DeltaManager;
import dev.baton.core.DeltaSession;
import dev.baton.core.SessionUnavailableException;
import dev.baton.testing.FreePorts;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The embedding API loses no update when requests of one session overlap on several nodes. */
class BatonNodeOwnershipTest {
  private static final int THREADS = 6;
  private static final int CHANGES_PER_THREAD = 50;
  private static final int CHANGES = THREADS * CHANGES_PER_THREAD;

  private static final List<BatonNode> NODES = new ArrayList<>();
  private static final List<DeltaManager> MANAGERS = new ArrayList<>();

  private final DeltaManager first = MANAGERS.get(0);
  private final DeltaManager second = MANAGERS.get(1);
  private final String id = create();

  @BeforeAll
  static void startNodes() throws IOException {
    Map<String, String> settings = FreePorts.cluster();
    for (int i = 0; i < 3; i++) {
      NODES.add(BatonNode.start(settings));
      MANAGERS.add(NODES.get(i).openManager("shop", BatonNodeOwnershipTest.class.getClassLoader()));
    }
    eventually()
        .until(() -> NODES.stream().allMatch(node -> node.isReady() && node.isSafeToStop()));
  }

  @AfterAll
  static void closeNodes() {
    NODES.forEach(BatonNode::close);
  }

  @Test
  void parallelRequestsOnAllNodesLoseNoItemOfACart() {
    inParallel(session -> cart(session).add("tea"));

    assertEverywhere(session -> cart(session).size(), CHANGES);
  }

  @Test
  void parallelRequestsOnAllNodesLoseNoIncrement() {
    inParallel(BatonNodeOwnershipTest::increment);

    assertEverywhere(session -> session.getAttribute("count"), CHANGES);
  }

  @Test
  void aRequestThatOutlastsTheWaitKeepsAChangeToAnotherAttribute() {
    DeltaSession slow = first.findSession(id);
    List<String> cart = cart(slow);

    inBackground(() -> request(second, BatonNodeOwnershipTest::increment)).join();
    cart.add("tea");
    first.requestCompleted(slow);

    assertEverywhere(session -> cart(session) + " " + session.getAttribute("count"), "[tea] 1");
  }

  @Test
  void aRequestThatOutlastsTheWaitIsRefusedAConflictingChange() {
    DeltaSession slow = first.findSession(id);
    List<String> cart = cart(slow);

    inBackground(() -> request(second, session -> cart(session).add("milk"))).join();
    cart.add("tea");
    slow.setAttribute("name", "ann");

    assertThatThrownBy(() -> first.requestCompleted(slow))
        .isInstanceOf(SessionUnavailableException.class);
    assertEverywhere(session -> cart(session) + " " + session.getAttribute("name"), "[milk] null");
  }

  private String create() {
    DeltaSession session = first.createSession();
    session.setAttribute("cart", Collections.synchronizedList(new ArrayList<>()));
    session.setAttribute("count", 0);
    first.requestCompleted(session);
    return session.getId();
  }

  /** Two threads for each node repeat the change, under a lock that only their node has. */
  private void inParallel(Function<DeltaSession, ?> change) {
    List<CompletableFuture<?>> threads = new ArrayList<>();
    for (DeltaManager manager : MANAGERS) {
      Object lock = new Object();
      Function<DeltaSession, ?> locked =
          session -> {
            synchronized (lock) {
              return change.apply(session);
            }
          };
      for (int i = 0; i < THREADS / MANAGERS.size(); i++) {
        threads.add(
            inBackground(
                () ->
                    IntStream.range(0, CHANGES_PER_THREAD)
                        .mapToObj(n -> request(manager, locked))
                        .toList()));
      }
    }
    threads.forEach(CompletableFuture::join);
  }

  private Object request(DeltaManager manager, Function<DeltaSession, ?> work) {
    DeltaSession session = manager.findSession(id);
    try {
      return work.apply(session);
    } finally {
      manager.requestCompleted(session);
    }
  }

  private void assertEverywhere(Function<DeltaSession, ?> read, Object expected) {
    assertThat(MANAGERS).map(manager -> request(manager, read)).containsOnly(expected);
  }

  private static int increment(DeltaSession session) {
    int next = (Integer) session.getAttribute("count") + 1;
    session.setAttribute("count", next);
    return next;
  }

  @SuppressWarnings("unchecked")
  private static List<String> cart(DeltaSession session) {
    return (List<String>) session.getAttribute("cart");
  }
}
