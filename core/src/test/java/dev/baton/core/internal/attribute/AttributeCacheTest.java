package dev.baton.core.internal.attribute;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.Serialization;
import dev.baton.core.internal.concurrent.HookRunner;
import dev.baton.core.internal.listener.ValueListeners;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.time.Ticker;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class AttributeCacheTest {

  private static final Field CART = Field.attribute("cart");

  private final NodeEnvironment environment = NodeEnvironment.of(Ticker.SYSTEM, new Random(1));
  private final ValueCoder coder =
      new ValueCoder(
          "shop",
          new AttributeCodec(getClass().getClassLoader(), Serialization.AUTO, null),
          true,
          (name, value) -> true,
          new ValueListeners() {},
          new Counters(),
          new HookRunner("shop"));
  private SessionState state = SessionState.NONE;
  private final AttributeCache cache =
      new AttributeCache(
          new ReplicaTable().update("ID", replica -> replica),
          () -> state,
          coder,
          null,
          NodeEnvironment.of(Ticker.SYSTEM, new Random(1)),
          () -> false);
  private final RequestValues request = cache.openRequest(false);

  @Test
  void aValueThatKeepsChangingItsStructureIsSeldomTracedAndIsTracedAgainOnceItIsStable() {
    cache.writer().write(CART, new ArrayList<>(List.of("x".repeat(200))), request);
    commit(true);
    CachedAttribute cached = cache.current(CART);
    int cycle = DirtyCheck.UNTRACED_CHECKS + 2;

    int traced = 0;
    for (int i = 0; i < 3 * cycle; i++) {
      cart().add("tea");
      commit(true);
      traced += cached.trace == null ? 0 : 1;
    }
    assertThat(traced).isEqualTo(3);
    assertThat((List<?>) coder.decode(state.get(CART))).hasSize(1 + 3 * cycle);

    for (int i = 0; i < cycle; i++) {
      cart();
      commit(true);
      assertThat(cached.trace).isNotNull();
    }
  }

  @Test
  void aCommitThatMayNotWriteKeepsTheChangeForTheNext() {
    cache.writer().write(CART, "tea", request);

    assertThat(commit(false)).isNull();
    assertThat(commit(true).registers()).extracting(Register::field).containsExactly(CART);
  }

  @Test
  void aCommitThatMayNotWriteSucceedsIfNothingHasChanged() {
    cache.writer().write(CART, new ArrayList<>(), request);
    commit(true);
    cart();

    assertThat(commit(false).registers()).isEmpty();
  }

  @SuppressWarnings("unchecked")
  private List<String> cart() {
    return (List<String>) cache.read(CART, request, true);
  }

  private ChangeSet.Writes commit(boolean mayWrite) {
    ChangeSet.Writes writes =
        cache
            .beginCommit(
                new Commit(request, CommitScope.ALL, Commit.Caller.FINISHED_REQUEST, false))
            .encode(true)
            .apply(environment, false, mayWrite, Long.MAX_VALUE);
    if (writes != null && !writes.registers().isEmpty()) {
      state = state.merge(SessionState.of(1, writes.registers()));
    }

    return writes;
  }
}
