package dev.baton.core.internal.codec;

import static dev.baton.core.internal.codec.Codecs.chain;

import dev.baton.core.internal.codec.Beans.Box;
import dev.baton.core.internal.codec.Beans.Cart;
import dev.baton.core.internal.codec.Beans.Colour;
import dev.baton.core.internal.codec.Beans.Derived;
import dev.baton.core.internal.codec.Beans.Hooked;
import dev.baton.core.internal.codec.Beans.Item;
import dev.baton.core.internal.codec.Beans.Point;
import dev.baton.core.internal.codec.Beans.Primitives;
import dev.baton.core.internal.codec.io.Limits;
import java.io.Serializable;
import java.lang.reflect.Proxy;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.sql.Timestamp;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.Period;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Calendar;
import java.util.Collections;
import java.util.Comparator;
import java.util.Currency;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Properties;
import java.util.Set;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Edge-case values, grouped by the format in which they should be encoded. */
final class Samples {
  private Samples() {}

  static List<Object> kryo() {
    return Stream.of(scalars(), values(), arrays(), collections(), beans())
        .<Object>flatMap(List::stream)
        .toList();
  }

  private static List<Object> scalars() {
    return List.of(
        "",
        "a",
        "plain",
        "\0",
        "gr\u00fc\u00df \u20ac \ud83d\ude00",
        "lone \ud800",
        "x".repeat(70_000),
        true,
        (byte) -1,
        '\uffff',
        Short.MIN_VALUE,
        Integer.MIN_VALUE,
        Long.MAX_VALUE,
        -0.0f,
        Double.NaN);
  }

  private static List<Object> values() {
    ZonedDateTime overlap = ZonedDateTime.of(2026, 10, 25, 2, 30, 0, 0, ZoneId.of("Europe/Berlin"));
    return List.of(
        new Date(-1),
        Instant.MIN,
        Instant.MAX,
        Duration.ofSeconds(-1, 5),
        LocalDate.MIN,
        LocalTime.MAX,
        LocalDateTime.MAX,
        OffsetDateTime.MIN,
        OffsetDateTime.MAX,
        overlap.withEarlierOffsetAtOverlap(),
        overlap.withLaterOffsetAtOverlap(),
        overlap.withZoneSameInstant(ZoneOffset.UTC),
        overlap.withZoneSameInstant(ZoneId.of("UTC+01:30")),
        BigInteger.valueOf(Long.MIN_VALUE),
        BigInteger.ONE.shiftLeft(63),
        new BigDecimal("1.500"),
        new BigDecimal("-123456789012345678901234567890E+7"),
        new UUID(-1, 2),
        Locale.ROOT,
        Locale.forLanguageTag("sr-Latn-RS-u-nu-thai"),
        Currency.getInstance("EUR"),
        URI.create("urn:shop:cart%20one#top"),
        new AtomicInteger(3),
        new AtomicLong(-4),
        DayOfWeek.MONDAY);
  }

  private static List<Object> arrays() {
    return List.of(
        new byte[] {1, -1},
        new byte[0],
        new boolean[] {true, false},
        new char[] {'a', '\ud800'},
        new short[] {-1},
        new int[5000],
        new long[] {Long.MIN_VALUE},
        new float[] {Float.NaN},
        new double[] {-0.0},
        new String[] {"a", null},
        new int[][] {{1}, null, {}},
        new Number[] {1, 2L},
        new Thread[0],
        new Colour[] {Colour.GREEN, Colour.RED});
  }

  private static List<Object> collections() {
    Map<String, Integer> byAccess = new LinkedHashMap<>(4, 0.5f, true);
    byAccess.put("b", 1);
    byAccess.put("a", 2);
    byAccess.get("b");
    Map<String, Integer> withNulls = new HashMap<>();
    withNulls.put(null, null);
    Map<String, Integer> transientlySortedMap = new TreeMap<>(new Beans.TransientComparator());
    transientlySortedMap.putAll(byAccess);
    Set<String> transientlySortedSet = new TreeSet<>(new Beans.TransientComparator());
    transientlySortedSet.addAll(byAccess.keySet());
    List<String> abc = List.of("c", "a", "b");
    return List.of(
        new ArrayList<>(abc),
        new LinkedList<>(abc),
        new ArrayDeque<>(abc),
        new CopyOnWriteArrayList<>(abc),
        new HashSet<>(abc),
        new LinkedHashSet<>(abc),
        new TreeSet<>(abc),
        new TreeSet<>(),
        transientlySortedSet,
        withNulls,
        byAccess,
        new LinkedHashMap<>(byAccess),
        new LinkedHashMap<>(),
        new ConcurrentHashMap<>(byAccess),
        new TreeMap<>(byAccess),
        transientlySortedMap,
        new TreeMap<String, String>(Comparator.naturalOrder()),
        List.of(),
        List.of(1),
        List.of(1, 2),
        abc,
        Stream.of(1).toList(),
        Stream.of(1, null).toList(),
        Stream.empty().toList(),
        Set.of(),
        Set.of(1, 2),
        Set.of(1, 2, 3),
        Map.of(),
        Map.of(1, 2),
        Map.of(1, 2, 3, 4),
        Collections.emptyList(),
        Collections.emptySet(),
        Collections.emptyMap(),
        Collections.singletonList(null),
        Collections.singleton(1),
        Collections.singletonMap(1, null));
  }

  private static List<Object> beans() {
    Item shared = new Item(1);
    Beans.Outer outer = new Beans.Outer();
    return List.of(
        new Cart(10),
        new Cart(200),
        Colour.GREEN,
        new Point(1, shared),
        new Derived(shared, shared),
        new Primitives(-2),
        new Beans.OnPlainBase(),
        outer.new Inner(),
        outer.capturing("captured"),
        new Beans.Amount(),
        chain(Limits.MAX_KRYO_DEPTH, Box::new));
  }

  static List<Object> java() {
    Box cycle = new Box(null);
    cycle.content = new ArrayList<>(List.of(cycle));
    Timestamp nanos = new Timestamp(0);
    nanos.setNanos(123_456_789);
    List<String> backing = new ArrayList<>(List.of("a"));
    Beans.TaggedList tagged = new Beans.TaggedList();
    tagged.add("element");
    Calendar calendar = new GregorianCalendar(TimeZone.getTimeZone("Asia/Tokyo"), Locale.ROOT);
    calendar.setTimeInMillis(0);
    String captured = "captured".repeat(2);
    return List.of(
        cycle,
        chain(Limits.MAX_KRYO_DEPTH + 1, Box::new),
        new Hooked("x"),
        new Box(List.of(new Hooked(1))),
        new Beans.Resolving(),
        new Beans.InheritsResolve(),
        new Beans.Replacing("other"),
        new Beans.Replacing(null),
        new Beans.External(),
        new Beans.ChosenFields(),
        tagged,
        (Supplier<String> & Serializable) () -> captured,
        Proxy.newProxyInstance(
            Codecs.LOADER, new Class<?>[] {Beans.Greeter.class}, new Beans.Handler("hello")),
        nanos,
        calendar,
        new Locale("a b"),
        Period.ofDays(3),
        YearMonth.of(2026, 1),
        ZoneId.of("Asia/Tokyo"),
        Pattern.compile("a+", Pattern.CASE_INSENSITIVE),
        new AtomicBoolean(true),
        new AtomicReference<>("x"),
        new LongAdder(),
        new ReentrantLock(),
        new ReentrantReadWriteLock(),
        new StringBuilder("text"),
        BitSet.valueOf(new long[] {5}),
        int.class,
        Item.class,
        new IllegalStateException("stored"),
        new EnumMap<>(Map.of(Colour.GREEN, 1)),
        EnumSet.of(Colour.RED),
        Arrays.asList(1, 2),
        List.of(backing, Collections.unmodifiableList(backing)),
        Collections.synchronizedMap(new HashMap<>()),
        Collections.nCopies(100_000, "x"),
        new Vector<>(backing),
        new Hashtable<>(Map.of(1, 2)),
        new PriorityQueue<>(backing),
        new ConcurrentSkipListMap<>(Map.of(1, 2)),
        new Properties(),
        new IdentityHashMap<>(Map.of("k", "v")),
        new TreeSet<>(String.CASE_INSENSITIVE_ORDER));
  }
}
