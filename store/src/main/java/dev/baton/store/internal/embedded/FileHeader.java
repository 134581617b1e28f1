package dev.baton.store.internal.embedded;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The block before MVStore's part of the file. It holds the format version and the last commit
 * known to be on disk, so that Baton notices when MVStore silently falls back to an older commit.
 */
final class FileHeader {
  static final int BYTES = 4096;

  private static final int FORMAT = 1;
  private static final String TITLE = "Baton session store, format ";
  private static final Pattern FIRST_LINE = Pattern.compile(TITLE + "([1-9]\\d{0,8})\n");
  private static final int COMMIT_OFFSET = 64;
  private static final int USED_BYTES = COMMIT_OFFSET + 2 * Long.BYTES;

  private FileHeader() {}

  static void write(RandomAccessFile file, long commit) throws IOException {
    ByteBuffer block = ByteBuffer.allocate(USED_BYTES);
    block.put((TITLE + FORMAT + "\n").getBytes(ISO_8859_1));
    block.position(COMMIT_OFFSET).putLong(commit).putLong(~commit);
    file.seek(0);
    file.write(block.array());
  }

  /** Checks the format, and returns the last commit known to be on disk. */
  static long read(RandomAccessFile file) throws IOException {
    if (file.length() == 0) {
      throw new CorruptStoreException("it is empty");
    }
    byte[] bytes = new byte[USED_BYTES];
    file.seek(0);
    file.readFully(bytes, 0, (int) Math.min(USED_BYTES, file.length()));
    Matcher line = FIRST_LINE.matcher(new String(bytes, ISO_8859_1));
    if (!line.lookingAt()) {
      throw UnusableStoreException.unknownFormat();
    }
    if (Integer.parseInt(line.group(1)) > FORMAT) {
      throw UnusableStoreException.newerFormat();
    }
    ByteBuffer block = ByteBuffer.wrap(bytes).position(COMMIT_OFFSET);
    long commit = block.getLong();
    if (block.getLong() != ~commit || file.length() <= BYTES) {
      throw new CorruptStoreException("its header is incomplete");
    }
    return commit;
  }
}
