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
import org.h2.mvstore.SingleFileStore;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * MVStore's file layer for reading a corrupt file. It opens one commit, and treats each unreadable
 * page as empty. MVStore's own recovery needs a complete commit, so it goes far back or finds none.
 *
 * <p>Missing pages are not taken from older commits, because that would restore removed records.
 */
final class RecoveryFileStore extends SingleFileStore {
  private static final Logger LOG = LoggerFactory.getLogger(RecoveryFileStore.class);
  private static final int BLOCK_BYTES = 4096;
  private static final ByteBuffer CHUNK_START = ByteBuffer.wrap("chunk:".getBytes(ISO_8859_1));
  private static final int MAX_COMMITS_TRIED = 100;

  /** The chunks with a readable header, newest first. The first attempt fills in the list. */
  private final List<Chunk<?>> foundChunks;

  private final int attempt;

  private RecoveryFileStore(List<Chunk<?>> foundChunks, int attempt) {
    super(Map.of("recoveryMode", true, "cacheSize", CompactingFileStore.CACHE_MEGABYTES));
    this.foundChunks = foundChunks;
    this.attempt = attempt;
  }

  /** Opens the newest commit whose root page is readable, or returns null if there is none. */
  static @Nullable RecordFile open(RandomAccessFile file) throws IOException {
    if (file.length() <= FileHeader.BYTES) {
      return null;
    }
    List<Chunk<?>> foundChunks = new ArrayList<>();
    int attempt = 0;
    do {
      RecoveryFileStore fileStore = new RecoveryFileStore(foundChunks, attempt);
      try {
        RecordFile opened = new RecordFile(file, fileStore);
        if (opened.hasRoot() || fileStore.isEmptyCommit()) {
          return opened;
        }
      } catch (CorruptStoreException e) {
        LOG.debug("Cannot read commit {}, counting from the newest", attempt + 1);
      }
    } while (++attempt < Math.min(foundChunks.size(), MAX_COMMITS_TRIED));
    return null;
  }

  /** Whether the commit is readable and really has no records, as opposed to having lost them. */
  private boolean isEmptyCommit() {
    return getMvStore().getStoreVersion() > 0 && !getMvStore().hasData("records");
  }

  @Override
  protected void readStoreHeader(boolean recoveryMode) {
    if (attempt == 0) {
      findChunks();
    }
    openAt(foundChunks.get(attempt));
  }

  private void findChunks() {
    FileStore<?> self = this;
    for (long block = 2; (block + 1) * BLOCK_BYTES <= size(); block++) {
      if (self.readFully(null, block * BLOCK_BYTES, CHUNK_START.limit()).equals(CHUNK_START)) {
        Chunk<?> chunk = readChunkHeaderOptionally(block);
        if (chunk != null) {
          foundChunks.add(chunk);
        }
      }
    }
    foundChunks.sort(Comparator.comparingLong((Chunk<?> chunk) -> chunk.version).reversed());
  }

  @SuppressWarnings("unchecked") // MVStore's chunk class is not public.
  private void openAt(Chunk<?> last) {
    Map<Integer, Chunk<?>> known = (Map<Integer, Chunk<?>>) (Map<Integer, ?>) getChunks();
    setLastChunk(readChunkHeaderOptionally(last.block));
    foundChunks.forEach(chunk -> known.putIfAbsent(chunk.id, chunk));
  }
}
