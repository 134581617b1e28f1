package dev.baton.store.internal.embedded;

import java.util.HashMap;
import java.util.Map;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.SingleFileStore;

/** MVStore's file layer, set up to do nothing unasked: it has no thread, and never commits. */
class Engine extends SingleFileStore {
  private static final int CACHE_MEGABYTES = 16;

  /** Keys are random, so nearly each write copies a page of its own. */
  private static final int PAGE_BYTES = 4096;

  private static final int MIN_LIVE_PERCENT = 50;
  private static final int MAX_REWRITE_BYTES = 8 << 20;

  /** How to find the last commit. */
  enum Search {
    /** From MVStore's header, which a crash can leave pointing at space that was reused. */
    QUICK,
    WHOLE_FILE
  }

  private final Search search;

  Engine(Search search) {
    this(search, Map.of());
  }

  Engine(Search search, Map<String, Object> more) {
    super(settings(more));
    this.search = search;
  }

  private static Map<String, Object> settings(Map<String, Object> more) {
    Map<String, Object> settings = new HashMap<>(more);
    settings.put("cacheSize", CACHE_MEGABYTES);
    settings.put("pageSplitSize", PAGE_BYTES);
    return settings;
  }

  final MVStore start(Body body, boolean readOnly) {
    body.attach(this, readOnly);
    MVStore store =
        new MVStore.Builder()
            .adoptFileStore(this)
            .autoCommitDisabled()
            .autoCommitBufferSize(0)
            .open();
    // Each commit is synced before the next, so dead space need not wait for the disk's cache.
    store.setRetentionTime(0);
    store.setVersionsToKeep(2);
    return store;
  }

  @Override
  protected void readStoreHeader(boolean recoveryMode) {
    super.readStoreHeader(search == Search.WHOLE_FILE);
  }

  /** Takes what is left in the emptiest chunks into the next commit, which frees them. */
  final void reclaim() {
    if (hasPersistentData() && getChunksFillRate() < MIN_LIVE_PERCENT) {
      rewriteChunks(MAX_REWRITE_BYTES, MIN_LIVE_PERCENT);
    }
  }
}
