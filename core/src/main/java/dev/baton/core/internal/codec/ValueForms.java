package dev.baton.core.internal.codec;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Currency;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** The JDK's values that refer to no other object. They have class codes 2 to 29, for good. */
final class ValueForms {
  static final int STRING = 2;

  private ValueForms() {}

  static List<Form> all() {
    return Stream.of(scalars(), times(), others()).flatMap(List::stream).toList();
  }

  private static List<Form> scalars() {
    return List.of(
        form(STRING, String.class, Sink::writeText, Source::readText),
        form(3, Boolean.class, Sink::writeBoolean, Source::readBoolean),
        form(4, Byte.class, (out, v) -> out.writeByte(v.byteValue()), Source::readByte),
        form(5, Character.class, Sink::writeChar, Source::readChar),
        form(6, Short.class, (out, v) -> out.writeShort(v), Source::readShort),
        form(7, Integer.class, (out, v) -> out.writeVarInt(v, false), in -> in.readVarInt(false)),
        form(8, Long.class, (out, v) -> out.writeVarLong(v, false), in -> in.readVarLong(false)),
        form(9, Float.class, Sink::writeFloat, Source::readFloat),
        form(10, Double.class, Sink::writeDouble, Source::readDouble));
  }

  @SuppressWarnings("JavaUtilDate")
  private static List<Form> times() {
    return List.of(
        form(
            11,
            Date.class,
            (out, v) -> out.writeVarLong(v.getTime(), false),
            in -> new Date(in.readVarLong(false))),
        form(
            12,
            Instant.class,
            (out, v) -> writeSeconds(out, v.getEpochSecond(), v.getNano()),
            in -> Instant.ofEpochSecond(in.readVarLong(false), in.readVarInt(true))),
        form(
            13,
            Duration.class,
            (out, v) -> writeSeconds(out, v.getSeconds(), v.getNano()),
            in -> Duration.ofSeconds(in.readVarLong(false), in.readVarInt(true))),
        form(
            14,
            LocalDate.class,
            (out, v) -> out.writeVarLong(v.toEpochDay(), false),
            in -> LocalDate.ofEpochDay(in.readVarLong(false))),
        form(
            15,
            LocalTime.class,
            (out, v) -> out.writeVarLong(v.toNanoOfDay(), true),
            in -> LocalTime.ofNanoOfDay(in.readVarLong(true))),
        form(16, LocalDateTime.class, ValueForms::writeLocal, ValueForms::readLocal),
        form(
            17,
            OffsetDateTime.class,
            (out, v) -> writeOffset(out, v.toLocalDateTime(), v.getOffset()),
            in -> OffsetDateTime.of(readLocal(in), readOffset(in))),
        form(
            18,
            ZonedDateTime.class,
            (out, v) -> {
              writeOffset(out, v.toLocalDateTime(), v.getOffset());
              out.writeString(v.getZone().getId());
            },
            in ->
                ZonedDateTime.ofInstant(readLocal(in), readOffset(in), ZoneId.of(in.readText()))));
  }

  private static List<Form> others() {
    return List.of(
        form(19, BigInteger.class, ValueForms::writeBig, ValueForms::readBig),
        form(20, BigDecimal.class, ValueForms::writeDecimal, ValueForms::readDecimal),
        form(
            21,
            UUID.class,
            (out, v) -> {
              out.writeLong(v.getMostSignificantBits());
              out.writeLong(v.getLeastSignificantBits());
            },
            in -> new UUID(in.readLong(), in.readLong())),
        form(22, Locale.class, ValueForms::writeLocale, in -> Locale.forLanguageTag(in.readText())),
        form(
            23,
            Currency.class,
            (out, v) -> out.writeString(v.getCurrencyCode()),
            in -> Currency.getInstance(in.readText())),
        form(
            24,
            URI.class,
            (out, v) -> out.writeString(v.toString()),
            in -> URI.create(in.readText())),
        form(
            25,
            AtomicInteger.class,
            (out, v) -> out.writeVarInt(v.get(), false),
            in -> new AtomicInteger(in.readVarInt(false))),
        form(
            26,
            AtomicLong.class,
            (out, v) -> out.writeVarLong(v.get(), false),
            in -> new AtomicLong(in.readVarLong(false))));
  }

  private static <T> Form form(
      int code, Class<T> type, BiConsumer<Sink, T> writer, Function<Source, T> reader) {
    return Form.builtIn(
        code, type, (graph, out, v) -> writer.accept(out, v), (graph, in) -> reader.apply(in));
  }

  private static void writeSeconds(Sink out, long seconds, int nanos) {
    out.writeVarLong(seconds, false);
    out.writeVarInt(nanos, true);
  }

  @SuppressWarnings("JavaLocalDateTimeGetNano") // The seconds are in the epoch second.
  private static void writeLocal(Sink out, LocalDateTime value) {
    writeSeconds(out, value.toEpochSecond(ZoneOffset.UTC), value.getNano());
  }

  private static LocalDateTime readLocal(Source in) {
    return LocalDateTime.ofEpochSecond(in.readVarLong(false), in.readVarInt(true), ZoneOffset.UTC);
  }

  private static void writeOffset(Sink out, LocalDateTime local, ZoneOffset offset) {
    writeLocal(out, local);
    out.writeVarInt(offset.getTotalSeconds(), false);
  }

  private static ZoneOffset readOffset(Source in) {
    return ZoneOffset.ofTotalSeconds(in.readVarInt(false));
  }

  /** A length of zero, which no number has, announces one that fits a long. */
  private static void writeBig(Sink out, BigInteger value) {
    if (value.bitLength() < Long.SIZE) {
      out.writeVarInt(0, true);
      out.writeVarLong(value.longValue(), false);
    } else {
      out.expect(value.bitLength() / Byte.SIZE);
      byte[] bytes = value.toByteArray();
      out.writeVarInt(bytes.length, true);
      out.writeBytes(bytes);
    }
  }

  private static BigInteger readBig(Source in) {
    int length = in.readCount(1);
    return length == 0
        ? BigInteger.valueOf(in.readVarLong(false))
        : new BigInteger(in.readBytes(length));
  }

  private static void writeDecimal(Sink out, BigDecimal value) {
    writeBig(out, value.unscaledValue());
    out.writeVarInt(value.scale(), false);
  }

  private static BigDecimal readDecimal(Source in) {
    return new BigDecimal(readBig(in), in.readVarInt(false));
  }

  @SuppressWarnings("JavaLocalDateTimeGetNano") // The seconds are in the epoch second.
  private static void writeLocale(Sink out, Locale value) {
    String tag = value.toLanguageTag();
    if (!Locale.forLanguageTag(tag).equals(value)) {
      throw NeedsJava.INSTANCE;
    }
    out.writeString(tag);
  }
}
