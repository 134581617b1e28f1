package dev.baton.testing.app;

import static java.util.Map.entry;

import java.io.Externalizable;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectInputStream;
import java.io.ObjectOutput;
import java.io.Serializable;
import java.net.URI;
import java.sql.Timestamp;
import java.time.DayOfWeek;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** Values that Kryo, left to itself, changes or cannot handle. */
public final class EdgeCaseValues {
  /** These depend on the rules of Java serialization. */
  public static final Map<String, Supplier<Object>> CONTRACTS =
      Map.ofEntries(
          entry("read-object", Rebuilt::new),
          entry("read-resolve", () -> Singleton.INSTANCE),
          entry("write-replace", Replaced::new),
          entry("externalizable", () -> new External("written by hand")),
          entry("transient", WithTransientField::new),
          entry("list-subclass", Labelled::new),
          entry("unmodifiable-list", () -> Collections.unmodifiableList(list())),
          entry("unmodifiable-set", () -> Collections.unmodifiableSet(new TreeSet<>(list()))),
          entry("synchronized-list", () -> Collections.synchronizedList(list())),
          entry("access-order", EdgeCaseValues::accessOrdered),
          entry("locale", () -> Locale.forLanguageTag("sr-Latn-RS")),
          entry("timestamp", () -> Timestamp.valueOf("2024-02-29 12:00:00.123456789")));

  /** These have their fields in modules that are closed to reflection. */
  public static final Map<String, Supplier<Object>> CLOSED =
      Map.ofEntries(
          entry("atomic-integer", () -> new AtomicInteger(7)),
          entry("atomic-reference", () -> new AtomicReference<>("held")),
          entry("uuid", () -> new UUID(1, 2)),
          entry("uri", () -> URI.create("https://example.org/a?b#c")),
          entry("pattern", () -> Pattern.compile("a+", Pattern.CASE_INSENSITIVE)),
          entry("list-of", () -> List.of(1, 2, 3)),
          entry("enum-map", () -> new EnumMap<>(Map.of(DayOfWeek.MONDAY, "work"))),
          entry("lock", () -> new ReentrantLock(true)),
          entry("record", () -> new Order(new UUID(3, 4), list())));

  private EdgeCaseValues() {}

  static Object make(String kind) {
    return CONTRACTS.getOrDefault(kind, CLOSED.get(kind)).get();
  }

  static String behaviour(Object value) {
    if (value instanceof ReentrantLock lock) {
      return "fair " + lock.isFair() + ", locked " + lock.isLocked();
    }
    if (value instanceof Pattern pattern) {
      return pattern + " matches AA: " + pattern.matcher("AA").matches();
    }
    if (value instanceof LinkedHashMap<?, ?> map) {
      map.get("first");
    }
    if (value instanceof Collection<?> collection) {
      try {
        collection.remove("absent");
      } catch (UnsupportedOperationException e) {
        return value + ", unmodifiable";
      }
    }
    return value.toString();
  }

  private static List<String> list() {
    return new ArrayList<>(List.of("a", "b"));
  }

  private static Object accessOrdered() {
    Map<String, Integer> map = new LinkedHashMap<>(4, 0.75f, true);
    map.put("first", 1);
    map.put("second", 2);
    return map;
  }

  record Order(UUID id, List<String> items) implements Serializable {}

  static final class Rebuilt implements Serializable {
    private static final long serialVersionUID = 1;
    private transient String cache = "original";

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      cache = "rebuilt";
    }

    @Override
    public String toString() {
      return String.valueOf(cache);
    }
  }

  static final class WithTransientField implements Serializable {
    private static final long serialVersionUID = 1;
    private transient String cache = "from the constructor";

    @Override
    public String toString() {
      return String.valueOf(cache);
    }
  }

  static final class Singleton implements Serializable {
    private static final long serialVersionUID = 1;
    static final Singleton INSTANCE = new Singleton();

    private Object readResolve() {
      return INSTANCE;
    }

    @Override
    public String toString() {
      return this == INSTANCE ? "the one" : "a copy";
    }
  }

  static final class Replaced implements Serializable {
    private static final long serialVersionUID = 1;

    private Object writeReplace() {
      return new Order(new UUID(5, 6), List.of("stand-in"));
    }
  }

  static final class Labelled extends ArrayList<String> {
    private static final long serialVersionUID = 1;
    private final List<String> labels = list();

    @Override
    public String toString() {
      return "labelled " + labels;
    }
  }

  /** Public, as Externalizable demands. */
  public static final class External implements Externalizable {
    private static final long serialVersionUID = 1;
    private transient String text;

    public External() {}

    External(String text) {
      this.text = text;
    }

    @Override
    public void writeExternal(ObjectOutput out) throws IOException {
      out.writeUTF(text);
    }

    @Override
    public void readExternal(ObjectInput in) throws IOException {
      text = in.readUTF();
    }

    @Override
    public String toString() {
      return String.valueOf(text);
    }
  }
}
