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

/** Keys and records with a length and a checksum each. MVStore does not check a page's content. */
final class Checked {
  /** Stands for a record that is in the map of large ones. Compared by identity. */
  static final byte[] ELSEWHERE = new byte[0];

  private static final int OBJECT_BYTES = 24;

  private Checked() {}

  static MVMap<String, byte[]> open(MVStore store, String name) {
    return store.openMap(
        name, new MVMap.Builder<String, byte[]>().keyType(new Keys()).valueType(new Values()));
  }

  private static void put(WriteBuffer buffer, byte[] bytes) {
    buffer.putVarInt(bytes.length + 1).putInt(checksum(bytes)).put(bytes);
  }

  /** Returns null if the checksum is wrong. */
  private static byte @Nullable [] get(ByteBuffer buffer) {
    int length = DataUtils.readVarInt(buffer) - 1;
    int checksum = buffer.getInt();
    if (length == -1 && checksum == -1) {
      return ELSEWHERE;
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

  private static final class Keys extends BasicDataType<String> {
    @Override
    public int getMemory(String key) {
      return 2 * OBJECT_BYTES + key.length();
    }

    @Override
    public void write(WriteBuffer buffer, String key) {
      put(buffer, key.getBytes(UTF_8));
    }

    @Override
    public String read(ByteBuffer buffer) {
      byte[] bytes = get(buffer);
      if (bytes == null || bytes.length == 0) {
        // A wrong key would mislead every search that passes it, so the page is given up.
        throw new IllegalStateException("A key is damaged");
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

  private static final class Values extends BasicDataType<byte[]> {
    @Override
    public int getMemory(byte[] value) {
      return OBJECT_BYTES + value.length;
    }

    /** An estimate from samples would let one large record hide among small ones. */
    @Override
    public boolean isMemoryEstimationAllowed() {
      return false;
    }

    @Override
    public void write(WriteBuffer buffer, byte[] value) {
      if (value == ELSEWHERE) {
        buffer.putVarInt(0).putInt(-1);
      } else {
        put(buffer, value);
      }
    }

    @Override
    public byte[] read(ByteBuffer buffer) {
      byte[] value = buffer.remaining() > Integer.BYTES ? get(buffer) : null;
      return value != null ? value : new byte[0];
    }

    @Override
    public byte[][] createStorage(int size) {
      return new byte[size][];
    }
  }
}
