package dev.baton.store.internal.embedded;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.h2.mvstore.Chunk;
import org.h2.mvstore.FileStore;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads a damaged file as of one commit, with each unreadable page taken as empty. MVStore's own
 * recovery wants a commit with nothing missing, and so goes far back or finds none.
 *
 * <p>Gaps are not filled from older commits, which would bring removed records back.
 */
final class Remains extends Engine {
  private static final Logger LOG = LoggerFactory.getLogger(Remains.class);
  private static final int BLOCK_BYTES = 4096;
  private static final ByteBuffer CHUNK_START = ByteBuffer.wrap("chunk:".getBytes(ISO_8859_1));
  private static final int MAX_COMMITS_TRIED = 100;

  /** All that have a header, newest first. The first attempt finds them for the others. */
  private final List<Chunk<?>> found;

  private final int attempt;

  private Remains(List<Chunk<?>> found, int attempt) {
    super(Search.WHOLE_FILE, Map.of("recoveryMode", true));
    this.found = found;
    this.attempt = attempt;
  }

  /** Opens the newest commit whose root can be read, if there is one. */
  static @Nullable RecordFile open(RandomAccessFile file) throws IOException {
    if (file.length() <= Preamble.BYTES) {
      return null;
    }
    List<Chunk<?>> found = new ArrayList<>();
    int attempt = 0;
    do {
      Remains engine = new Remains(found, attempt);
      try {
        RecordFile remains = new RecordFile(file, engine, true);
        if (remains.hasRoot() || engine.wasEmptied()) {
          return remains;
        }
      } catch (Damage e) {
        LOG.debug("Commit {} from the end cannot be read", attempt + 1);
      }
    } while (++attempt < Math.min(found.size(), MAX_COMMITS_TRIED));
    return null;
  }

  /** Whether the commit is readable, and says that no map but the table of contents has a root. */
  private boolean wasEmptied() {
    return getMvStore().getStoreVersion() > 0 && !getMvStore().hasData("records");
  }

  @Override
  protected void readStoreHeader(boolean recoveryMode) {
    if (attempt == 0) {
      findChunks();
    }
    standAt(found.get(attempt));
  }

  private void findChunks() {
    FileStore<?> self = this;
    for (long block = 2; (block + 1) * BLOCK_BYTES <= size(); block++) {
      if (self.readFully(null, block * BLOCK_BYTES, CHUNK_START.limit()).equals(CHUNK_START)) {
        Chunk<?> chunk = readChunkHeaderOptionally(block);
        if (chunk != null) {
          found.add(chunk);
        }
      }
    }
    found.sort(Comparator.comparingLong((Chunk<?> chunk) -> chunk.version).reversed());
  }

  @SuppressWarnings("unchecked") // The chunks' class is not public.
  private void standAt(Chunk<?> last) {
    Map<Integer, Chunk<?>> known = (Map<Integer, Chunk<?>>) (Map<Integer, ?>) getChunks();
    setLastChunk(readChunkHeaderOptionally(last.block));
    found.forEach(chunk -> known.putIfAbsent(chunk.id, chunk));
  }
}
