package dev.baton.store.internal.embedded;

import java.util.Map;
import org.h2.mvstore.SingleFileStore;

/** MVStore's file layer for normal use. It has no thread, and compacts only when it is asked to. */
final class CompactingFileStore extends SingleFileStore {
  static final int CACHE_MEGABYTES = 16;

  /** Pages are small because keys are random, so nearly every write copies a different page. */
  private static final int PAGE_BYTES = 4096;

  private static final int MIN_LIVE_PERCENT = 50;
  private static final int MAX_REWRITE_BYTES = 8 << 20;

  /** How to find the last commit. */
  enum CommitSearch {
    /** Fast, but after a crash MVStore's header can point at space that has been reused. */
    FROM_HEADER,
    WHOLE_FILE
  }

  private final CommitSearch search;

  CompactingFileStore(CommitSearch search) {
    super(Map.of("cacheSize", CACHE_MEGABYTES, "pageSplitSize", PAGE_BYTES));
    this.search = search;
  }

  @Override
  protected void readStoreHeader(boolean recoveryMode) {
    super.readStoreHeader(search == CommitSearch.WHOLE_FILE);
  }

  /** Moves the live pages of the emptiest chunks into the next commit, which frees those chunks. */
  void rewriteSparseChunks() {
    if (hasPersistentData() && getChunksFillRate() < MIN_LIVE_PERCENT) {
      rewriteChunks(MAX_REWRITE_BYTES, MIN_LIVE_PERCENT);
    }
  }
}
