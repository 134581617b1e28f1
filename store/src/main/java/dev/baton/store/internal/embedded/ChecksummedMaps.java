package dev.baton.store.internal.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.h2.mvstore.DataUtils;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.WriteBuffer;
import org.h2.mvstore.type.BasicDataType;
import org.jspecify.annotations.Nullable;

/** Opens maps that store a CRC with each key and value, because MVStore does not verify pages. */
final class ChecksummedMaps {
  /** Placeholder for a record that is in the map of large records. Compared by identity. */
  static final byte[] IN_LARGE_MAP = new byte[0];

  private static final int OBJECT_OVERHEAD_BYTES = 24;

  private ChecksummedMaps() {}

  static MVMap<String, byte[]> open(MVStore store, String name) {
    return store.openMap(
        name,
        new MVMap.Builder<String, byte[]>().keyType(new KeyType()).valueType(new ValueType()));
  }

  private static void writeEntry(WriteBuffer buffer, byte[] bytes) {
    buffer.putVarInt(bytes.length + 1).putInt(checksum(bytes)).put(bytes);
  }

  /** Returns null if the checksum is wrong. */
  private static byte @Nullable [] readEntry(ByteBuffer buffer) {
    int length = DataUtils.readVarInt(buffer) - 1;
    int checksum = buffer.getInt();
    if (length == -1 && checksum == -1) {
      return IN_LARGE_MAP;
    }
    if (length < 0 || length > buffer.remaining()) {
      return null;
    }
    byte[] bytes = new byte[length];
    buffer.get(bytes);
    return checksum(bytes) == checksum ? bytes : null;
  }

  private static int checksum(byte[] bytes) {
    CRC32C crc = new CRC32C();
    crc.update(bytes);
    return (int) crc.getValue();
  }

  private static final class KeyType extends BasicDataType<String> {
    @Override
    public int getMemory(String key) {
      return 2 * OBJECT_OVERHEAD_BYTES + key.length();
    }

    @Override
    public void write(WriteBuffer buffer, String key) {
      writeEntry(buffer, key.getBytes(UTF_8));
    }

    @Override
    public String read(ByteBuffer buffer) {
      byte[] bytes = readEntry(buffer);
      if (bytes == null || bytes.length == 0) {
        // A corrupt key would misdirect every lookup that passes it, so the whole page is rejected.
        throw new IllegalStateException("A key is corrupt");
      }
      return new String(bytes, UTF_8);
    }

    @Override
    public int compare(String one, String other) {
      return one.compareTo(other);
    }

    @Override
    public String[] createStorage(int size) {
      return new String[size];
    }
  }

  private static final class ValueType extends BasicDataType<byte[]> {
    @Override
    public int getMemory(byte[] value) {
      return OBJECT_OVERHEAD_BYTES + value.length;
    }

    /** MVStore estimates by sampling, which could miss one large record among small ones. */
    @Override
    public boolean isMemoryEstimationAllowed() {
      return false;
    }

    @Override
    public void write(WriteBuffer buffer, byte[] value) {
      if (value == IN_LARGE_MAP) {
        buffer.putVarInt(0).putInt(-1);
      } else {
        writeEntry(buffer, value);
      }
    }

    @Override
    public byte[] read(ByteBuffer buffer) {
      byte[] value = buffer.remaining() > Integer.BYTES ? readEntry(buffer) : null;
      return value != null ? value : new byte[0];
    }

    @Override
    public byte[][] createStorage(int size) {
      return new byte[size][];
    }
  }
}
