package dev.baton.core.internal.codec;

import dev.baton.core.internal.codec.Beans.Box;
import dev.baton.core.internal.codec.Beans.Colour;
import dev.baton.core.internal.codec.Beans.Derived;
import dev.baton.core.internal.codec.Beans.Hooked;
import dev.baton.core.internal.codec.Beans.Item;
import dev.baton.core.internal.codec.Beans.Point;
import dev.baton.core.internal.codec.Beans.Primitives;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Date;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Makes a graph from a seed, with shared references. Every third one may need Java serialization.
 */
final class RandomGraph {
  private final Random random;
  private final boolean mayNeedJava;
  private final List<Object> complete = new ArrayList<>();
  private final List<Box> open = new ArrayList<>();

  private RandomGraph(long seed) {
    random = new Random(seed * 0x9E3779B97F4A7C15L);
    mayNeedJava = mayNeedJava(seed);
  }

  static boolean mayNeedJava(long seed) {
    return seed % 3 == 0;
  }

  static Object of(long seed) {
    return new RandomGraph(seed).container(4);
  }

  private Object value(int depth) {
    int choice = random.nextInt(10);
    if (choice == 0 && !complete.isEmpty()) {
      return complete.get(random.nextInt(complete.size()));
    }
    Object value;
    if (choice == 1 && mayNeedJava) {
      value = javaOnlyValue(depth);
    } else {
      value = depth <= 0 || choice < 5 ? leaf() : container(depth - 1);
    }
    complete.add(value);
    return value;
  }

  private Object nullable(int depth) {
    return random.nextInt(8) == 0 ? null : value(depth);
  }

  private Object javaOnlyValue(int depth) {
    return switch (random.nextInt(5)) {
      case 0 -> new Hooked(nullable(depth - 1));
      case 1 -> Collections.unmodifiableList(list(depth - 1));
      case 2 -> new Beans.Resolving();
      case 3 -> EnumSet.of(Colour.GREEN);
      default -> open.isEmpty() ? new Beans.External() : open.get(random.nextInt(open.size()));
    };
  }

  private Object container(int depth) {
    return switch (random.nextInt(18)) {
      case 0 -> list(depth);
      case 1 -> new LinkedList<>(list(depth));
      case 2 -> new CopyOnWriteArrayList<>(list(depth));
      case 3 -> list(depth).toArray();
      case 4 -> list(depth).stream().toList();
      case 5 -> List.copyOf(map(new LinkedHashMap<>(), this::key, depth).values());
      case 6 -> new ArrayDeque<>(map(new LinkedHashMap<>(), this::key, depth).values());
      case 7 -> map(new HashMap<>(), this::key, depth);
      case 8 -> map(new LinkedHashMap<>(2, 0.75f, random.nextBoolean()), this::key, depth);
      case 9 -> map(new ConcurrentHashMap<>(), this::key, depth);
      case 10 -> map(new TreeMap<>(), this::text, depth);
      case 11 -> Map.copyOf(map(new HashMap<>(), this::key, depth));
      case 12 -> set();
      case 13 -> new Point(random.nextInt(), nullable(depth));
      case 14 -> new Derived(nullable(depth), nullable(depth));
      case 15 -> Collections.singletonMap(key(), nullable(depth));
      default -> box(depth);
    };
  }

  private Box box(int depth) {
    Box box = new Box(null);
    open.add(box);
    box.content = nullable(depth);
    open.remove(box);
    return box;
  }

  private List<Object> list(int depth) {
    List<Object> list = new ArrayList<>();
    for (int i = random.nextInt(5); i > 0; i--) {
      list.add(nullable(depth));
    }
    return list;
  }

  private Map<Object, Object> map(Map<Object, Object> map, Supplier<Object> keys, int depth) {
    for (int i = random.nextInt(5); i > 0; i--) {
      map.put(keys.get(), value(depth));
    }
    return map;
  }

  private Object set() {
    List<Object> keys = Stream.generate(this::key).limit(random.nextInt(20)).toList();
    return switch (random.nextInt(4)) {
      case 0 -> new HashSet<>(keys);
      case 1 -> new LinkedHashSet<>(keys);
      case 2 -> Set.copyOf(keys);
      // Never a constant's own name: Java unshares that string when it writes the constant.
      default -> new TreeSet<>(keys.stream().map(key -> "key " + key).toList());
    };
  }

  private Object key() {
    return switch (random.nextInt(4)) {
      case 0 -> text();
      case 1 -> number();
      case 2 -> new Point(random.nextInt(3), text());
      default -> Colour.values()[random.nextInt(2)];
    };
  }

  private Object leaf() {
    Instant instant = Instant.ofEpochSecond(random.nextInt(), random.nextInt(1_000_000_000));
    return switch (random.nextInt(15)) {
      case 0 -> (int) number();
      case 1 -> Double.longBitsToDouble(random.nextLong());
      case 2 ->
          new BigDecimal(
              new BigInteger(random.nextInt(130), random).negate(), random.nextInt(9) - 4);
      case 3 -> instant;
      case 4 -> instant.atZone(ZoneId.of("America/New_York"));
      case 5 -> instant.atOffset(ZoneOffset.ofTotalSeconds(random.nextInt(7200) - 3600));
      case 6 -> Duration.ofNanos(number());
      case 7 -> new Date(number());
      case 8 -> new UUID(number(), number());
      case 9 -> random.longs(random.nextInt(4)).toArray();
      case 10 -> text().toCharArray();
      case 11 -> new Primitives(number());
      case 12 -> new Item(random.nextInt(100));
      default -> key();
    };
  }

  private long number() {
    return random.nextLong() >> random.nextInt(64);
  }

  private String text() {
    int bound = random.nextBoolean() ? 0x80 : 0x10000;
    StringBuilder text = new StringBuilder();
    random.ints(random.nextInt(40), 0, bound).forEach(c -> text.append((char) c));
    return text.toString();
  }
}
