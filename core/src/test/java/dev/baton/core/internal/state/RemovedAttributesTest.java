package dev.baton.core.internal.state;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** A state with many removed attributes must be indistinguishable from a plain map of registers. */
class RemovedAttributesTest {

  private static final long GENERATION = 7;

  private final SplittableRandom random = new SplittableRandom(1);
  private final Map<Field, Register> expected = new TreeMap<>();

  private SessionState randomDelta(int round) {
    Map<Field, Register> registers = new HashMap<>();
    // The last rounds set most names again, which empties whole chunks.
    int removals = round < 300 ? 9 : 0;
    for (int i = random.nextInt(round % 10 == 0 ? 200 : 5); i >= 0; i--) {
      Field field = Field.attribute("name" + random.nextInt(600));
      // Some arrive late, and lose.
      Stamp stamp = new Stamp(round + random.nextInt(40), random.nextLong());
      byte[] value = random.nextInt(10) < removals ? null : new byte[3];
      registers.put(field, new Register(field, stamp, 0, value));
    }
    registers.forEach(
        (field, register) ->
            expected.merge(field, register, (a, b) -> a.stamp().compareTo(b.stamp()) > 0 ? a : b));
    return SessionState.of(GENERATION, new ArrayList<>(registers.values()));
  }

  /** The digest as release 0.1.0 computes it. */
  private static long digest(Register register) {
    long field = Hashes.combine(GENERATION, register.field().name().hashCode());
    return Hashes.combine(Hashes.combine(field, register.stamp().time()), register.stamp().node());
  }

  @Test
  void mergesGiveTheSameRegistersDigestAndSizeAsAPlainMap() {
    SessionState state = SessionState.NONE;
    for (int round = 0; round < 800; round++) {
      SessionState before = state;
      SessionState delta = randomDelta(round);
      state = before.merge(delta);

      List<Register> all = List.copyOf(expected.values());
      assertThat(state.registers()).isEqualTo(all);
      assertThat(state.digest()).isEqualTo(all.stream().mapToLong(r -> digest(r)).sum());
      assertThat(state.size()).isEqualTo(all.stream().mapToLong(Register::size).sum());
      assertThat(state.latestTime())
          .isEqualTo(all.stream().mapToLong(r -> r.stamp().time()).max().orElseThrow());
      assertThat(state.values()).isEqualTo(all.stream().filter(r -> r.value() != null).toList());
      assertThat(delta.merge(before)).isEqualTo(state);
      assertThat(state.merge(delta)).isSameAs(state);
      assertChanges(before, state);
    }
  }

  private void assertChanges(SessionState before, SessionState after) {
    assertThat(after.changesSince(before).stream().filter(r -> matters(r, before)).toList())
        .isEqualTo(
            expected.values().stream()
                .filter(r -> !r.equals(before.get(r.field())) && matters(r, before))
                .toList());
  }

  private static boolean matters(Register register, SessionState before) {
    Register old = before.get(register.field());
    return register.value() != null || (old != null && old.value() != null);
  }

  @Test
  void aDeltaThatHasOnlyRemovalsIsNotEmpty() {
    List<Register> removals = new ArrayList<>();
    for (int i = 10; i < 60; i++) {
      removals.add(new Register(Field.attribute("name" + i), new Stamp(9, 1), 0, null));
    }
    SessionState delta = SessionState.of(GENERATION, removals);

    assertThat(delta.isEmpty()).isFalse();
    assertThat(delta.indexOf(Field.attribute("name59"))).isEqualTo(49);
    assertThat(delta.withGeneration(8).withGeneration(GENERATION)).isEqualTo(delta);
  }
}
