package dev.baton.core.internal.codec.builtin;

import dev.baton.core.internal.codec.graph.FallbackException;
import dev.baton.core.internal.codec.graph.TypeSerializer;
import dev.baton.core.internal.codec.io.BoundedInput;
import dev.baton.core.internal.codec.io.BoundedOutput;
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
import java.util.function.LongFunction;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/** JDK values that refer to no other object. Their class codes, 2 to 29, must never change. */
public final class ValueSerializers {
  private ValueSerializers() {}

  public static List<TypeSerializer> all() {
    return Stream.of(scalars(), times(), others()).flatMap(List::stream).toList();
  }

  private static List<TypeSerializer> scalars() {
    return List.of(
        of(TypeSerializer.STRING, String.class, BoundedOutput::writeText, BoundedInput::readText),
        of(3, Boolean.class, BoundedOutput::writeBoolean, BoundedInput::readBoolean),
        of(4, Byte.class, (out, v) -> out.writeByte(v.byteValue()), BoundedInput::readByte),
        of(5, Character.class, BoundedOutput::writeChar, BoundedInput::readChar),
        of(6, Short.class, (out, v) -> out.writeShort(v), BoundedInput::readShort),
        of(7, Integer.class, (out, v) -> out.writeVarInt(v, false), in -> in.readVarInt(false)),
        asLong(8, Long.class, Long::longValue, Long::valueOf),
        of(9, Float.class, BoundedOutput::writeFloat, BoundedInput::readFloat),
        of(10, Double.class, BoundedOutput::writeDouble, BoundedInput::readDouble));
  }

  @SuppressWarnings("JavaUtilDate")
  private static List<TypeSerializer> times() {
    return List.of(
        asLong(11, Date.class, Date::getTime, Date::new),
        of(
            12,
            Instant.class,
            (out, v) -> writeSeconds(out, v.getEpochSecond(), v.getNano()),
            in -> Instant.ofEpochSecond(in.readVarLong(false), in.readVarInt(true))),
        of(
            13,
            Duration.class,
            (out, v) -> writeSeconds(out, v.getSeconds(), v.getNano()),
            in -> Duration.ofSeconds(in.readVarLong(false), in.readVarInt(true))),
        asLong(14, LocalDate.class, LocalDate::toEpochDay, LocalDate::ofEpochDay),
        of(
            15,
            LocalTime.class,
            (out, v) -> out.writeVarLong(v.toNanoOfDay(), true),
            in -> LocalTime.ofNanoOfDay(in.readVarLong(true))),
        of(16, LocalDateTime.class, ValueSerializers::writeLocal, ValueSerializers::readLocal),
        of(
            17,
            OffsetDateTime.class,
            (out, v) -> writeOffset(out, v.toLocalDateTime(), v.getOffset()),
            in -> OffsetDateTime.of(readLocal(in), readOffset(in))),
        of(
            18,
            ZonedDateTime.class,
            (out, v) -> {
              writeOffset(out, v.toLocalDateTime(), v.getOffset());
              out.writeString(v.getZone().getId());
            },
            in ->
                ZonedDateTime.ofInstant(readLocal(in), readOffset(in), ZoneId.of(in.readText()))));
  }

  private static List<TypeSerializer> others() {
    return List.of(
        of(19, BigInteger.class, ValueSerializers::writeBig, ValueSerializers::readBig),
        of(20, BigDecimal.class, ValueSerializers::writeDecimal, ValueSerializers::readDecimal),
        of(
            21,
            UUID.class,
            (out, v) -> {
              out.writeLong(v.getMostSignificantBits());
              out.writeLong(v.getLeastSignificantBits());
            },
            in -> new UUID(in.readLong(), in.readLong())),
        asText(22, Locale.class, ValueSerializers::languageTag, Locale::forLanguageTag),
        asText(23, Currency.class, Currency::getCurrencyCode, Currency::getInstance),
        asText(24, URI.class, URI::toString, URI::create),
        of(
            25,
            AtomicInteger.class,
            (out, v) -> out.writeVarInt(v.get(), false),
            in -> new AtomicInteger(in.readVarInt(false))),
        asLong(26, AtomicLong.class, AtomicLong::get, AtomicLong::new));
  }

  private static <T> TypeSerializer of(
      int code,
      Class<T> type,
      BiConsumer<BoundedOutput, T> writer,
      Function<BoundedInput, T> reader) {
    return TypeSerializer.builtIn(
        code, type, (graph, out, v) -> writer.accept(out, v), (graph, in) -> reader.apply(in));
  }

  private static <T> TypeSerializer asLong(
      int code, Class<T> type, ToLongFunction<T> toLong, LongFunction<T> create) {
    return TypeSerializer.builtIn(
        code,
        type,
        (graph, out, v) -> out.writeVarLong(toLong.applyAsLong(v), false),
        (graph, in) -> create.apply(in.readVarLong(false)));
  }

  private static <T> TypeSerializer asText(
      int code, Class<T> type, Function<T, String> toText, Function<String, T> parse) {
    return TypeSerializer.builtIn(
        code,
        type,
        (graph, out, v) -> out.writeString(toText.apply(v)),
        (graph, in) -> parse.apply(in.readText()));
  }

  private static void writeSeconds(BoundedOutput out, long seconds, int nanos) {
    out.writeVarLong(seconds, false);
    out.writeVarInt(nanos, true);
  }

  @SuppressWarnings("JavaLocalDateTimeGetNano") // The seconds are in the epoch second.
  private static void writeLocal(BoundedOutput out, LocalDateTime value) {
    writeSeconds(out, value.toEpochSecond(ZoneOffset.UTC), value.getNano());
  }

  private static LocalDateTime readLocal(BoundedInput in) {
    return LocalDateTime.ofEpochSecond(in.readVarLong(false), in.readVarInt(true), ZoneOffset.UTC);
  }

  private static void writeOffset(BoundedOutput out, LocalDateTime local, ZoneOffset offset) {
    writeLocal(out, local);
    out.writeVarInt(offset.getTotalSeconds(), false);
  }

  private static ZoneOffset readOffset(BoundedInput in) {
    return ZoneOffset.ofTotalSeconds(in.readVarInt(false));
  }

  /** A number that fits in a long is marked by a length of zero, which no other number has. */
  private static void writeBig(BoundedOutput out, BigInteger value) {
    if (value.bitLength() < Long.SIZE) {
      out.writeVarInt(0, true);
      out.writeVarLong(value.longValue(), false);
    } else {
      out.checkRoomFor(value.bitLength() / Byte.SIZE);
      byte[] bytes = value.toByteArray();
      out.writeVarInt(bytes.length, true);
      out.writeBytes(bytes);
    }
  }

  private static BigInteger readBig(BoundedInput in) {
    int length = in.readCount(1);
    return length == 0
        ? BigInteger.valueOf(in.readVarLong(false))
        : new BigInteger(in.readBytes(length));
  }

  private static void writeDecimal(BoundedOutput out, BigDecimal value) {
    writeBig(out, value.unscaledValue());
    out.writeVarInt(value.scale(), false);
  }

  private static BigDecimal readDecimal(BoundedInput in) {
    return new BigDecimal(readBig(in), in.readVarInt(false));
  }

  /** A locale that its tag does not describe completely needs Java serialization. */
  private static String languageTag(Locale value) {
    String tag = value.toLanguageTag();
    if (!Locale.forLanguageTag(tag).equals(value)) {
      throw FallbackException.INSTANCE;
    }
    return tag;
  }
}
