package dev.baton.core.internal.storage;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of a record, as docs/persistence.md describes them. They are separate from the wire
 * format because every later release must read them, not only the next.
 */
final class RecordFormat {
  static final int VERSION = 1;

  /** The checksum and the version, which every later version keeps where they are. */
  private static final int FRAME_BYTES = Integer.BYTES + 1;

  private static final int SESSION_BYTES = 1 + 2 * Long.BYTES + Integer.BYTES;
  private static final int REGISTER_BYTES = 3 + 3 * Long.BYTES + 2 * Integer.BYTES;
  private static final int REMOVED = -1;
  private static final List<Field.Kind> KINDS =
      List.of(Field.Kind.META, Field.Kind.NOTE, Field.Kind.ATTRIBUTE);
  private static final List<Register.Cause> CAUSES =
      List.of(Register.Cause.SET, Register.Cause.SET_AGAIN, Register.Cause.CHANGED_IN_PLACE);

  /** Recent fields, so that all loaded sessions share one copy of each common name. */
  private final AtomicReferenceArray<Field> fields = new AtomicReferenceArray<>(256);

  static byte[] write(String key, StoredSession session) {
    List<Register> registers = session.state().registers();
    int size = FRAME_BYTES + SESSION_BYTES;
    for (Register register : registers) {
      byte[] value = register.value();
      size += REGISTER_BYTES + 2 * register.field().name().length();
      size += value == null ? 0 : value.length;
    }
    byte[] record = new byte[size];
    ByteBuffer out = ByteBuffer.wrap(record).putInt(0).put((byte) VERSION);
    out.put((byte) (session.expired() ? 1 : 0)).putLong(session.accessedWallMillis());
    out.putLong(session.state().generation()).putInt(registers.size());
    registers.forEach(register -> write(out, register));
    out.putInt(0, checksum(key, record));
    return record;
  }

  private static void write(ByteBuffer out, Register register) {
    String name = register.field().name();
    out.put((byte) KINDS.indexOf(register.field().kind())).putInt(name.length());
    name.chars().forEach(unit -> out.putChar((char) unit));
    out.putLong(register.stamp().time()).putLong(register.stamp().node());
    out.putLong(register.seenTime()).put((byte) CAUSES.indexOf(register.cause()));
    out.put((byte) (register.bindingListener() ? 1 : 0));
    byte[] value = register.value();
    if (value == null) {
      out.putInt(REMOVED);
    } else {
      out.putInt(value.length).put(value);
    }
  }

  /** Whether a record is intact, but only a later release can read it. */
  static boolean isNewer(String key, byte[] record) {
    return record.length >= FRAME_BYTES
        && (record[Integer.BYTES] & 0xFF) > VERSION
        && isSound(key, record);
  }

  /** Returns null if the record is corrupt or of another version. */
  @Nullable StoredSession read(String key, byte[] record) {
    if (!isSound(key, record) || record[Integer.BYTES] != VERSION) {
      return null;
    }
    ByteBuffer in = ByteBuffer.wrap(record).position(FRAME_BYTES);
    try {
      boolean expired = in.get() != 0;
      long accessed = in.getLong();
      long generation = in.getLong();
      List<Register> registers = new ArrayList<>();
      for (int left = in.getInt(); left > 0; left--) {
        registers.add(register(in, registers.isEmpty() ? null : registers.get(0).stamp()));
      }
      return in.hasRemaining()
          ? null
          : new StoredSession(SessionState.of(generation, registers), accessed, expired);
    } catch (BufferUnderflowException | IndexOutOfBoundsException | IllegalArgumentException e) {
      return null;
    }
  }

  private Register register(ByteBuffer in, @Nullable Stamp first) {
    Field.Kind kind = KINDS.get(in.get());
    char[] name = new char[within(in, in.getInt())];
    for (int i = 0; i < name.length; i++) {
      name[i] = in.getChar();
    }
    Field field = shared(new Field(kind, new String(name)));
    Stamp stamp = new Stamp(in.getLong(), in.getLong());
    long seenTime = in.getLong();
    Register.Cause cause = CAUSES.get(in.get());
    boolean listens = in.get() != 0;
    int length = in.getInt();
    byte[] value = null;
    if (length != REMOVED) {
      value = new byte[within(in, length)];
      in.get(value);
    }
    return new Register(
        field,
        first != null && first.equals(stamp) ? first : stamp,
        seenTime,
        value,
        cause,
        listens);
  }

  private static int within(ByteBuffer in, int length) {
    if (length < 0 || length > in.remaining()) {
      throw new BufferUnderflowException();
    }
    return length;
  }

  private Field shared(Field field) {
    int index = field.name().hashCode() & (fields.length() - 1);
    Field known = fields.get(index);
    if (field.equals(known)) {
      return known;
    }
    fields.set(index, field);
    return field;
  }

  private static boolean isSound(String key, byte[] record) {
    return record.length >= FRAME_BYTES
        && ByteBuffer.wrap(record).getInt() == checksum(key, record);
  }

  /** It covers the key, so that a record found under another key is rejected. */
  private static int checksum(String key, byte[] record) {
    CRC32C crc = new CRC32C();
    crc.update(key.getBytes(StandardCharsets.US_ASCII));
    crc.update(record, Integer.BYTES, record.length - Integer.BYTES);
    return (int) crc.getValue();
  }
}
