package dev.baton.store.internal.embedded;

import dev.baton.store.internal.embedded.CompactingFileStore.CommitSearch;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.h2.mvstore.Cursor;
import org.h2.mvstore.DataUtils;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.MVStoreException;
import org.h2.mvstore.Page;
import org.h2.mvstore.SingleFileStore;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * An open store file. Reads and {@link #sync} may run concurrently; all other methods need
 * exclusive access. After an exception, only {@link #closeWithoutWriting} may be called.
 */
final class RecordFile implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(RecordFile.class);

  /** A larger record gets its own page, so that it is not copied when its neighbours change. */
  private static final int MAX_INLINE_BYTES = 16 << 10;

  /** MVStore's metadata is the first map, followed by the two maps of records. */
  private static final int LAST_MAP_ID = 3;

  private static final int MAX_SLICE_BYTES = 1 << 20;
  private static final int MAX_SLICE_RECORDS = 1000;

  private final RandomAccessFile file;
  private final OffsetFileChannel channel;
  private final SingleFileStore fileStore;
  private final MVStore store;
  private final MVMap<String, byte[]> records;
  private final MVMap<String, byte[]> large;
  private long appendedBytes;

  /** The caller closes the file if this fails. With a {@link RecoveryFileStore} it is read-only. */
  RecordFile(RandomAccessFile file, SingleFileStore fileStore) throws IOException {
    this.file = file;
    this.channel = new OffsetFileChannel(file);
    this.fileStore = fileStore;
    try {
      channel.attach(fileStore, fileStore instanceof RecoveryFileStore);
      MVStore.Builder builder = new MVStore.Builder().adoptFileStore(fileStore);
      this.store = builder.autoCommitDisabled().autoCommitBufferSize(0).open();
      // Each commit is synced before the next one starts, so free space can be reused at once.
      store.setRetentionTime(0);
      store.setVersionsToKeep(2);
      this.records = ChecksummedMaps.open(store, "records");
      this.large = ChecksummedMaps.open(store, "large");
    } catch (RuntimeException | AssertionError e) {
      throw translate(channel, e);
    }
    channel.rethrowIoError();
  }

  static RecordFile create(Path path) throws IOException {
    Files.deleteIfExists(path);
    OwnerOnlyFiles.createOrRestrict(path);
    RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw");
    try {
      return new RecordFile(file, new CompactingFileStore(CommitSearch.FROM_HEADER));
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  /** Opens the file at its last commit, without writing to it. */
  static RecordFile open(Path path) throws IOException {
    RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw");
    try {
      long commit = FileHeader.read(file);
      OwnerOnlyFiles.createOrRestrict(path);
      try {
        return openAt(commit, file, CommitSearch.FROM_HEADER);
      } catch (CorruptStoreException e) {
        return openAt(commit, file, CommitSearch.WHOLE_FILE);
      }
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  private static RecordFile openAt(long commit, RandomAccessFile file, CommitSearch search)
      throws IOException {
    RecordFile opened = new RecordFile(file, new CompactingFileStore(search));
    if (opened.fileStore.lastChunkVersion() < commit) {
      throw new CorruptStoreException("its last commit is missing");
    }
    // MVStore creates a map that it cannot find, and gives it a higher id.
    if (Math.max(opened.records.getId(), opened.large.getId()) > LAST_MAP_ID) {
      throw new CorruptStoreException("its metadata is incomplete");
    }
    // A failed write may have left data in the page cache. It is visible now, so make it durable.
    opened.channel.force(true);
    return opened;
  }

  /** Returns a copy, since MVStore's cache holds the original. */
  byte @Nullable [] get(String key) throws IOException {
    return translateErrors(
        () -> {
          byte[] stored = records.get(key);
          return stored == null ? null : resolve(key, stored);
        });
  }

  /** Returns the next few records in key order, or an empty list at the end. */
  List<Map.Entry<String, byte[]>> recordsAfter(String last) throws IOException {
    return translateErrors(
        () -> {
          List<Map.Entry<String, byte[]>> slice = new ArrayList<>();
          Cursor<String, byte[]> cursor = records.cursor(last + '\0');
          long bytes = 0;
          while (bytes < MAX_SLICE_BYTES && slice.size() < MAX_SLICE_RECORDS && cursor.hasNext()) {
            String key = cursor.next();
            byte[] value = resolve(key, cursor.getValue());
            slice.add(Map.entry(key, value));
            bytes += value.length;
          }
          return slice;
        });
  }

  private byte[] resolve(String key, byte[] stored) {
    return (stored == ChecksummedMaps.IN_LARGE_MAP ? large.getOrDefault(key, stored) : stored)
        .clone();
  }

  /** Copies the records of every readable page, and returns how many there were. */
  long copyReadableTo(RecordFile target) throws IOException {
    Deque<Supplier<Page<String, byte[]>>> pages = new ArrayDeque<>();
    pages.push(records::getRootPage);
    long count = 0;
    while (!pages.isEmpty()) {
      try {
        Page<String, byte[]> page = translateErrors(pages.pop());
        for (int i = page.getRawChildPageCount() - 1; i >= 0; i--) {
          int child = i;
          pages.push(() -> page.getChildPage(child));
        }
        for (int i = 0; page.isLeaf() && i < page.getKeyCount(); i++) {
          target.append(page.getKey(i), resolveOrEmpty(page.getKey(i), page.getValue(i)));
          count++;
        }
      } catch (CorruptStoreException e) {
        LOG.debug("Skipping an unreadable page after {} records", count);
      }
    }
    return count;
  }

  private byte[] resolveOrEmpty(String key, byte[] stored) throws IOException {
    try {
      return translateErrors(() -> resolve(key, stored));
    } catch (CorruptStoreException e) {
      return new byte[0];
    }
  }

  private void append(String key, byte[] value) throws IOException {
    put(key, value);
    appendedBytes += key.length() + value.length;
    if (appendedBytes > MAX_SLICE_BYTES) {
      commit(Map.of());
      appendedBytes = 0;
    }
  }

  boolean hasRoot() {
    return records.getRootPage().getTotalCount() > 0;
  }

  /** Writes the changes as one commit. A null value removes the record. */
  void commit(Map<String, byte @Nullable []> changes) throws IOException {
    translateErrors(
        () -> {
          changes.forEach(this::put);
          if (fileStore instanceof CompactingFileStore compacting) {
            compacting.rewriteSparseChunks();
          }
          // Forces the metadata into every commit, so that a recovery can start from any of them.
          store.setStoreVersion(1);
          return store.commit();
        });
  }

  private void put(String key, byte @Nullable [] value) {
    // Always remove first: MVStore splits a page when a key is added, not when a value grows.
    if (records.remove(key) == ChecksummedMaps.IN_LARGE_MAP) {
      large.remove(key);
    }
    if (value != null && value.length > MAX_INLINE_BYTES) {
      large.put(key, value);
      records.put(key, ChecksummedMaps.IN_LARGE_MAP);
    } else if (value != null) {
      records.put(key, value);
    }
  }

  /** Forces the last commit to disk. The updated header becomes durable with the next sync. */
  void sync() throws IOException {
    channel.force(true);
    channel.recordDurableCommit(fileStore.lastChunkVersion());
  }

  private <T extends @Nullable Object> T translateErrors(Supplier<T> action) throws IOException {
    T result;
    try {
      result = action.get();
    } catch (RuntimeException | AssertionError e) {
      throw translate(channel, e);
    }
    channel.rethrowIoError();
    return result;
  }

  /** Discards MVStore's message, which may quote a page and therefore session ids. */
  private static IOException translate(OffsetFileChannel channel, Throwable failure)
      throws IOException {
    channel.rethrowIoError();
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof OutOfMemoryError) {
        return new IOException("The heap is too small to read or write the file");
      }
    }
    return failure instanceof MVStoreException e
            && e.getErrorCode() == DataUtils.ERROR_UNSUPPORTED_FORMAT
        ? UnusableStoreException.newerFormat()
        : new CorruptStoreException("a page cannot be read");
  }

  void closeWithoutWriting() throws IOException {
    store.closeImmediately();
    file.close();
  }

  @Override
  public void close() throws IOException {
    try (file) {
      translateErrors(
          () -> {
            store.close();
            return store;
          });
    }
  }
}
