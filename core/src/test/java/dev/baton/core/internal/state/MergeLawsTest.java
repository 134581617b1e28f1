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

/** Each law is tried on the states of many seeds. Few fields and stamps make them collide often. */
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
          assertAlike(a.merge(b), b.merge(a));
        });
  }

  @Test
  void mergeIsAssociative() {
    forAll(
        random -> {
          SessionState a = state(random);
          SessionState b = state(random);
          SessionState c = state(random);
          assertAlike(a.merge(b).merge(c), a.merge(b.merge(c)));
        });
  }

  @Test
  void mergingWhatIsThereReturnsTheSameObject() {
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
  void orderAndRepeatsDoNotMatter() {
    forAll(
        random -> {
          List<SessionState> states = Stream.generate(() -> state(random)).limit(6).toList();
          List<SessionState> arrivals = new ArrayList<>(states);
          arrivals.addAll(states.subList(0, random.nextInt(6)));
          Collections.shuffle(arrivals, new Random(random.nextLong()));
          assertAlike(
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
  void aTombstoneBeatsItsGenerationAndNoLaterOne() {
    forAll(
        random -> {
          SessionState tombstone = live(random, 1).tombstone(stamp(random), 1);
          SessionState reborn = live(random, 2);
          assertAlike(live(random, 1).merge(tombstone), tombstone);
          assertAlike(tombstone.merge(reborn), reborn);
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

  private static void assertAlike(SessionState actual, SessionState expected) {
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

  private static SessionState live(SplittableRandom random, long born) {
    return SessionState.of(
        born,
        FIELDS.stream()
            .filter(field -> random.nextBoolean())
            .map(field -> register(field, stamp(random)))
            .toList());
  }

  /** The value follows from the stamp, since one stamp names one write. */
  private static Register register(Field field, Stamp stamp) {
    boolean removed = field.kind() != Field.Kind.META && stamp.time() == 2;
    return new Register(field, stamp, 0, removed ? null : Register.bytesOf(stamp.hashCode()));
  }

  private static Stamp stamp(SplittableRandom random) {
    return new Stamp(random.nextLong(1, 5), random.nextLong(-1, 2));
  }
}
