package dev.baton.store.internal.embedded;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The block before MVStore's part of the file. It names the format, and the last commit that is
 * known to be on disk: MVStore itself falls back to an older one without a word.
 */
final class Preamble {
  static final int BYTES = 4096;

  private static final int FORMAT = 1;
  private static final String TITLE = "Baton session store, format ";
  private static final Pattern FIRST_LINE = Pattern.compile(TITLE + "([1-9]\\d{0,8})\n");
  private static final int COMMIT_OFFSET = 64;
  private static final int USED_BYTES = COMMIT_OFFSET + 2 * Long.BYTES;

  private Preamble() {}

  static void write(RandomAccessFile file, long commit) throws IOException {
    ByteBuffer block = ByteBuffer.allocate(USED_BYTES);
    block.put((TITLE + FORMAT + "\n").getBytes(ISO_8859_1));
    block.position(COMMIT_OFFSET).putLong(commit).putLong(~commit);
    file.seek(0);
    file.write(block.array());
  }

  /** Returns the last commit, if the file is of this format. */
  static long read(RandomAccessFile file) throws IOException {
    if (file.length() == 0) {
      throw new Damage("it is empty");
    }
    byte[] bytes = new byte[USED_BYTES];
    file.seek(0);
    file.readFully(bytes, 0, (int) Math.min(USED_BYTES, file.length()));
    Matcher line = FIRST_LINE.matcher(new String(bytes, ISO_8859_1));
    if (!line.lookingAt()) {
      throw Refusal.foreign();
    }
    if (Integer.parseInt(line.group(1)) > FORMAT) {
      throw Refusal.newer();
    }
    ByteBuffer block = ByteBuffer.wrap(bytes).position(COMMIT_OFFSET);
    long commit = block.getLong();
    if (block.getLong() != ~commit || file.length() <= BYTES) {
      throw new Damage("its first block is not whole");
    }
    return commit;
  }
}
