package dev.baton.core.internal.session;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionFields;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.state.Field;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Requests whose steps are interleaved at random. */
@SuppressWarnings("unchecked")
class RandomOwnershipTest {
  private static final Field CART = Field.attribute("cart");

  private static List<String> cartOf(SessionFields fields) {
    return (List<String>) fields.get(CART);
  }

  @Test
  void aLoneNodeRefusesNothing() {
    for (int seed = 0; seed < 500; seed++) {
      Random random = new Random(seed);
      PairedNode node = PairedNode.owningPair();
      String key = node.create("x", 0);
      List<SessionHandle> open = new ArrayList<>();
      List<String> log = new ArrayList<>();
      for (int step = 0; step < 40; step++) {
        if (open.size() < 3) {
          open.add(node.openOwning(key));
        }
        int index = random.nextInt(open.size());
        SessionHandle handle = open.get(index);
        boolean unnamed = random.nextInt(5) == 0;
        SessionFields fields = unnamed ? handle.session().fields() : handle.fields();
        Field field = Field.attribute("f" + random.nextInt(2));
        Field second = Field.attribute("f" + random.nextInt(3));
        int op = random.nextInt(10);
        log.add(index + (unnamed ? "u" : "") + ":" + op + field.name() + second.name());
        CompletableFuture<Void> commit = CompletableFuture.completedFuture(null);
        switch (op) {
          case 0 -> fields.stage(field, step);
          case 1 -> fields.stage(field, new ArrayList<>(List.of(step)));
          case 2 -> fields.stage(field, null);
          case 3 -> fields.stage(field, fields.get(field));
          case 4, 5 -> {
            if (fields.get(field) instanceof List<?> list) {
              ((List<Object>) list).add(step);
            }
          }
          case 6 -> {
            List<Object> holder = new ArrayList<>();
            holder.add(fields.get(field));
            fields.stage(second, holder);
          }
          case 7 -> handle.markAsync();
          case 8 -> commit = handle.commit(CommitScope.ALL);
          default -> commit = node.finish(open.remove(index));
        }
        assertThat(commit.isCompletedExceptionally()).as("seed %s %s", seed, log).isFalse();
      }
    }
  }

  @Test
  void interleavedRequestsLoseNoConfirmedItem() {
    List<String> failures = new ArrayList<>();
    for (int seed = 0; seed < 500; seed++) {
      Random random = new Random(seed);
      PairedNode first = PairedNode.owningPair();
      String key = first.create("cart", new ArrayList<>());
      List<SessionHandle> open = new ArrayList<>();
      Map<SessionHandle, List<String>> added = new HashMap<>();
      Map<SessionHandle, CompletableFuture<Void>> commits = new HashMap<>();
      for (int step = 0; step < 60; step++) {
        PairedNode node = random.nextBoolean() ? first : first.other;
        if (open.size() < 4) {
          open.add(node.open(key));
        }
        SessionHandle handle = open.get(random.nextInt(open.size()));
        int op = random.nextInt(8);
        if (op == 0) {
          node.deliver();
        } else if (op == 1) {
          node.run(Duration.ofMillis(200));
        } else if (commits.containsKey(handle)) {
          if (commits.get(handle).isDone()) {
            handle.close();
            open.remove(handle);
          }
        } else if (op == 2) {
          handle.acquire();
        } else if (op <= 5) {
          List<String> cart = cartOf(handle.fields());
          cart = op == 3 ? new ArrayList<>(cart) : cart;
          cart.add("i" + step);
          if (op <= 4) {
            handle.fields().stage(CART, cart);
          }
          added.computeIfAbsent(handle, unused -> new ArrayList<>()).add("i" + step);
        } else {
          commits.put(handle, handle.commit(CommitScope.ALL));
        }
      }
      first.run(Duration.ofSeconds(3));
      List<String> confirmed = new ArrayList<>();
      for (var entry : commits.entrySet()) {
        assertThat(entry.getValue()).as("seed %s", seed).isDone();
        if (!entry.getValue().isCompletedExceptionally()) {
          confirmed.addAll(added.getOrDefault(entry.getKey(), List.of()));
        }
      }
      open.forEach(SessionHandle::close);
      LiveSession session = first.open(key).session();
      List<String> stored =
          (List<String>) first.other.open(key).fields().peek(session.state().get(CART));
      confirmed.removeAll(stored);
      if (!confirmed.isEmpty()) {
        failures.add(seed + ":" + confirmed);
      }
    }
    assertThat(failures.stream().limit(12).toList()).as("%s seeds", failures.size()).isEmpty();
  }
}
