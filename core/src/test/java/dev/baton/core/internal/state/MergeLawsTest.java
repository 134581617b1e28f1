package dev.baton.core.internal.state;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Checks the CRDT laws on random states. Using few fields and stamps makes collisions common. */
class MergeLawsTest {
  private static final int SEEDS = 5000;
  private static final List<Field> FIELDS =
      List.of(
          Field.CREATED,
          Field.TIMEOUT,
          Field.attribute("a"),
          Field.attribute("b"),
          Field.note("n"));

  private static void forAll(Consumer<SplittableRandom> law) {
    for (int seed = 0; seed < SEEDS; seed++) {
      try {
        law.accept(new SplittableRandom(seed));
      } catch (AssertionError e) {
        throw new AssertionError("Seed " + seed + ": " + e.getMessage(), e);
      }
    }
  }

  @Test
  void mergeIsCommutative() {
    forAll(
        random -> {
          SessionState a = state(random);
          SessionState b = state(random);
          assertSameState(a.merge(b), b.merge(a));
        });
  }

  @Test
  void mergeIsAssociative() {
    forAll(
        random -> {
          SessionState a = state(random);
          SessionState b = state(random);
          SessionState c = state(random);
          assertSameState(a.merge(b).merge(c), a.merge(b.merge(c)));
        });
  }

  @Test
  void mergeIsIdempotentAndReturnsTheSameInstance() {
    forAll(
        random -> {
          SessionState a = state(random);
          SessionState b = state(random);
          SessionState both = a.merge(b);
          for (SessionState part : List.of(a, b, both, SessionState.NONE)) {
            assertThat(both.merge(part)).isSameAs(both);
          }
        });
  }

  @Test
  void statesConvergeDespiteReorderingAndDuplicates() {
    forAll(
        random -> {
          List<SessionState> states = Stream.generate(() -> state(random)).limit(6).toList();
          List<SessionState> arrivals = new ArrayList<>(states);
          arrivals.addAll(states.subList(0, random.nextInt(6)));
          Collections.shuffle(arrivals, new Random(random.nextLong()));
          assertSameState(
              arrivals.stream().reduce(SessionState.NONE, SessionState::merge),
              states.stream().reduce(SessionState.NONE, SessionState::merge));
        });
  }

  @Test
  void eachFieldKeepsItsHighestStamp() {
    forAll(
        random -> {
          SessionState a = live(random, 1);
          SessionState b = live(random, 1);
          for (Field field : FIELDS) {
            Optional<Register> highest =
                Stream.of(a.get(field), b.get(field))
                    .filter(Objects::nonNull)
                    .max(Comparator.comparing(Register::stamp));
            assertThat(a.merge(b).get(field)).isEqualTo(highest.orElse(null));
          }
        });
  }

  @Test
  void aTombstoneWinsOverItsGenerationButNotOverALaterOne() {
    forAll(
        random -> {
          SessionState tombstone = live(random, 1).tombstone(stamp(random), 1);
          SessionState nextGeneration = live(random, 2);
          assertSameState(live(random, 1).merge(tombstone), tombstone);
          assertSameState(tombstone.merge(nextGeneration), nextGeneration);
        });
  }

  @Test
  void statesThatDifferHaveDifferentDigests() {
    forAll(
        random -> {
          SessionState a = state(random);
          SessionState b = state(random);
          if (!a.isEmpty() || !b.isEmpty()) {
            assertThat(a.digest() == b.digest()).as("%s and %s", a, b).isEqualTo(a.equals(b));
          }
        });
  }

  private static void assertSameState(SessionState actual, SessionState expected) {
    assertThat(actual).isEqualTo(expected);
    assertThat(actual.digest()).isEqualTo(expected.digest());
    for (Register register : expected.registers()) {
      assertThat(actual.get(register.field()).value()).isEqualTo(register.value());
    }
  }

  private static SessionState state(SplittableRandom random) {
    SessionState live = live(random, random.nextInt(5) == 0 ? 2 : 1);
    return random.nextInt(6) == 0 ? live.tombstone(stamp(random), 1) : live;
  }

  private static SessionState live(SplittableRandom random, long generation) {
    return SessionState.of(
        generation,
        FIELDS.stream()
            .filter(field -> random.nextBoolean())
            .map(field -> register(field, stamp(random)))
            .toList());
  }

  /** The value is derived from the stamp, because a stamp identifies one write. */
  private static Register register(Field field, Stamp stamp) {
    boolean removed = field.kind() != Field.Kind.META && stamp.time() == 2;
    return new Register(field, stamp, 0, removed ? null : Register.bytesOf(stamp.hashCode()));
  }

  private static Stamp stamp(SplittableRandom random) {
    return new Stamp(random.nextLong(1, 5), random.nextLong(-1, 2));
  }
}
