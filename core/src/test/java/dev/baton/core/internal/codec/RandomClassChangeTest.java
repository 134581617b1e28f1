package dev.baton.core.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two versions of a random set of classes, which differ in a few random decisions. */
class RandomClassChangeTest {
  private static final List<String> FIELDS =
      List.of(
          "int %s = %d;",
          "long %s = %dL;",
          "double %s = %d.5;",
          "char %s = %d;",
          "Integer %s = %d;",
          "String %s = \"s%d\";",
          "Object %s = List.of(%d, E.values()[1]);",
          "int[] %s = {%d};",
          "Object %s = new R[] {new R(), null}; // %d",
          "R %s = new R(); // %d",
          "transient int %s = %d;");
  private static final List<String> HOOKS =
      List.of(
          "transient int seen; private void readObject(ObjectInputStream in) throws Exception { in.defaultReadObject(); seen = 1; }",
          "transient int none; private void readObjectNoData() { none = 1; }",
          "transient int resolved; Object readResolve() { resolved++; return this; }");

  @Test
  void randomChangesHaveJavasOutcomeInBothDirections(@TempDir Path directory) throws Exception {
    long first = Long.getLong("codec.seed", 0);
    long[] seeds =
        LongStream.range(first, first + Integer.getInteger("codec.changes", 80)).toArray();
    ClassLoader before = CompiledVersion.compile(directory.resolve("before"), sources(seeds, 0));
    ClassLoader after = CompiledVersion.compile(directory.resolve("after"), sources(seeds, 0.08));
    int rejected = 0;
    for (long seed : seeds) {
      try {
        rejected +=
            CompiledVersion.assertDecodesLikeJava(CompiledVersion.make(before, "p" + seed), after)
                    .isPresent()
                ? 1
                : 0;
        CompiledVersion.assertDecodesLikeJava(CompiledVersion.make(after, "p" + seed), before);
      } catch (Exception | AssertionError e) {
        throw new AssertionError("Repeat with -Dcodec.seed=" + seed, e);
      }
    }
    assertThat(rejected)
        .as("incompatible changes")
        .isBetween(seeds.length / 10, seeds.length * 3 / 4);
  }

  private static Map<String, String> sources(long[] seeds, double changeRate) {
    Map<String, String> sources = new HashMap<>();
    for (long seed : seeds) {
      sources.put("p" + seed, new SourceGenerator(seed, changeRate).source());
    }
    return sources;
  }

  /** Makes the same choices for the same seed, except for a fraction given by the change rate. */
  private static final class SourceGenerator {
    private final Random same;
    private final Random fresh;
    private final double changeRate;

    SourceGenerator(long seed, double changeRate) {
      same = new Random(seed * 0x9E3779B97F4A7C15L);
      fresh = new Random(same.nextLong());
      this.changeRate = changeRate;
    }

    private boolean changes(double weight) {
      return fresh.nextDouble() < changeRate * weight;
    }

    private int pick(int bound, double weight) {
      int usual = same.nextInt(bound);
      return changes(weight) ? fresh.nextInt(bound) : usual;
    }

    String source() {
      StringBuilder source = new StringBuilder();
      String parent = "Object";
      for (String name : List.of("C", "B", "A")) {
        boolean present = pick(3, 3) > 0 || name.equals("A");
        boolean serializable = pick(5, 1) > 0 || name.equals("A");
        String body = body();
        if (present) {
          source.append(
              "class %s extends %s %s { %s }\n"
                  .formatted(name, parent, serializable ? "SER" : "", body));
          parent = name;
        }
      }
      List<String> constants = new ArrayList<>(List.of("K", "L", "M", "N"));
      Collections.rotate(constants, pick(4, 5));
      source.append(
          "enum E { %s }\n".formatted(String.join(", ", constants.subList(0, 2 + pick(3, 5)))));
      List<String> components = new ArrayList<>();
      List<String> arguments = new ArrayList<>();
      for (int i = 0; i < 3; i++) {
        String type = List.of("int", "long", "Object", "Integer").get(pick(4, 0.5));
        if (pick(2, 4) > 0 || i == 0) {
          components.add(type + " c" + i);
          arguments.add("7" + i);
        }
      }
      return source
          + "record R(%s) SER { R() { this(%s); } }"
              .formatted(String.join(", ", components), String.join(", ", arguments));
    }

    private String body() {
      List<String> members = new ArrayList<>();
      for (int i = 0; i < 5; i++) {
        String field = FIELDS.get(pick(FIELDS.size(), 0.5)).formatted("f" + i, same.nextInt(1000));
        if (pick(3, 4) > 0) {
          members.add(field);
        }
      }
      members.add(changes(0.3) ? "UID2 " : "UID ");
      if (changes(3)) {
        members.add(HOOKS.get(fresh.nextInt(HOOKS.size())));
      }
      Collections.shuffle(members, fresh);
      return String.join("\n", members) + "\n";
    }
  }
}
