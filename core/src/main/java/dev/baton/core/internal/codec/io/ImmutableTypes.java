package dev.baton.core.internal.codec.io;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.Collections;
import java.util.Currency;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The types whose instances cannot change in place, and therefore need no dirty check. */
public final class ImmutableTypes {
  /** Matched exactly, because a subclass of {@code BigDecimal} can add mutable state. */
  private static final Set<Class<?>> CLASSES =
      Set.of(
          String.class,
          Boolean.class,
          Byte.class,
          Short.class,
          Character.class,
          Integer.class,
          Long.class,
          Float.class,
          Double.class,
          BigInteger.class,
          BigDecimal.class,
          UUID.class,
          URI.class,
          Locale.class,
          Currency.class,
          Pattern.class,
          Class.class,
          Duration.class,
          Instant.class,
          LocalDate.class,
          LocalDateTime.class,
          LocalTime.class,
          MonthDay.class,
          OffsetDateTime.class,
          OffsetTime.class,
          Period.class,
          Year.class,
          YearMonth.class,
          ZonedDateTime.class);

  /**
   * Their elements may change, but they themselves cannot, and some are shared by the whole JVM.
   */
  private static final Set<Class<?>> COLLECTIONS =
      Stream.of(
              List.of(),
              List.of(1),
              Set.of(),
              Set.of(1),
              Map.of(),
              Map.of(1, 1),
              Collections.emptyList(),
              Collections.emptySet(),
              Collections.emptyMap())
          .map(Object::getClass)
          .collect(Collectors.toUnmodifiableSet());

  /** In a Java serialization stream, one class stands for all those of {@code java.time}. */
  private static final Set<String> NAMES_IN_STREAMS =
      Stream.concat(CLASSES.stream().map(Class::getName), Stream.of("java.time.Ser"))
          .collect(Collectors.toUnmodifiableSet());

  private ImmutableTypes() {}

  /** Like {@link #includes}, for the name of a class in a Java serialization stream. */
  public static boolean includesStreamClass(String name) {
    return NAMES_IN_STREAMS.contains(name);
  }

  public static boolean isImmutableCollection(Object value) {
    return COLLECTIONS.contains(value.getClass());
  }

  public static boolean includes(Object value) {
    // Only an enum's name is encoded, and only the JDK can extend ZoneId.
    return CLASSES.contains(value.getClass()) || value instanceof Enum || value instanceof ZoneId;
  }
}
