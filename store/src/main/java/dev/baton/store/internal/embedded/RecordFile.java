package dev.baton.store.internal.embedded;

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
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One open file. Reads and {@link #sync} may run side by side; all else needs it alone. After an
 * exception it is good for {@link #abandon} only.
 */
final class RecordFile implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(RecordFile.class);

  /** A larger record gets a page to itself, so that it is not copied with its neighbours. */
  private static final int MAX_INLINE_BYTES = 16 << 10;

  /** MVStore's table of contents is the first map, and our two follow. */
  private static final int LAST_MAP_ID = 3;

  private static final int MAX_SLICE_BYTES = 1 << 20;
  private static final int MAX_SLICE_RECORDS = 1000;

  private final RandomAccessFile file;
  private final Body body;
  private final Engine engine;
  private final MVStore store;
  private final MVMap<String, byte[]> records;
  private final MVMap<String, byte[]> large;
  private long appendedBytes;

  /** Reads the file through the given engine. The caller closes the file if this fails. */
  RecordFile(RandomAccessFile file, Engine engine, boolean readOnly) throws IOException {
    this.file = file;
    this.body = new Body(file);
    this.engine = engine;
    try {
      this.store = engine.start(body, readOnly);
      this.records = Checked.open(store, "records");
      this.large = Checked.open(store, "large");
    } catch (RuntimeException | AssertionError e) {
      throw explain(body, e);
    }
    body.rethrowFault();
  }

  static RecordFile create(Path path) throws IOException {
    Files.deleteIfExists(path);
    OwnerOnly.file(path);
    RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw");
    try {
      return new RecordFile(file, new Engine(Engine.Search.QUICK), false);
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  /** Opens the file at its last commit, and writes nothing. */
  static RecordFile open(Path path) throws IOException {
    RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw");
    try {
      long commit = Preamble.read(file);
      OwnerOnly.file(path);
      try {
        return openAt(commit, file, Engine.Search.QUICK);
      } catch (Damage e) {
        return openAt(commit, file, Engine.Search.WHOLE_FILE);
      }
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  private static RecordFile openAt(long commit, RandomAccessFile file, Engine.Search search)
      throws IOException {
    RecordFile opened = new RecordFile(file, new Engine(search), false);
    if (opened.engine.lastChunkVersion() < commit) {
      throw new Damage("a part of it is missing");
    }
    // A map that was not found has been made just now.
    if (Math.max(opened.records.getId(), opened.large.getId()) > LAST_MAP_ID) {
      throw new Damage("its table of contents is not whole");
    }
    // What a failed write left in the system's cache now counts as stored.
    opened.body.force(true);
    return opened;
  }

  /** Returns a copy, since MVStore's cache holds the original. */
  byte @Nullable [] get(String key) throws IOException {
    return guarded(
        () -> {
          byte[] stored = records.get(key);
          return stored == null ? null : resolve(key, stored);
        });
  }

  /** Returns the next few records in the order of their keys; none at the end. */
  List<Map.Entry<String, byte[]>> after(String last) throws IOException {
    return guarded(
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
    return (stored == Checked.ELSEWHERE ? large.getOrDefault(key, stored) : stored).clone();
  }

  /** Copies the records of all pages that can be read, and returns their number. */
  long copySoundTo(RecordFile target) throws IOException {
    Deque<Supplier<Page<String, byte[]>>> pages = new ArrayDeque<>();
    pages.push(records::getRootPage);
    long count = 0;
    while (!pages.isEmpty()) {
      try {
        Page<String, byte[]> page = guarded(pages.pop());
        for (int i = page.getRawChildPageCount() - 1; i >= 0; i--) {
          int child = i;
          pages.push(() -> page.getChildPage(child));
        }
        for (int i = 0; page.isLeaf() && i < page.getKeyCount(); i++) {
          target.append(page.getKey(i), soundOrEmpty(page.getKey(i), page.getValue(i)));
          count++;
        }
      } catch (Damage e) {
        LOG.debug("A page is lost, after {} sound records", count);
      }
    }
    return count;
  }

  private byte[] soundOrEmpty(String key, byte[] stored) throws IOException {
    try {
      return guarded(() -> resolve(key, stored));
    } catch (Damage e) {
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

  /** Writes the changes as one commit. A null removes. */
  void commit(Map<String, byte @Nullable []> changes) throws IOException {
    guarded(
        () -> {
          changes.forEach(this::put);
          engine.reclaim();
          // This puts the table of contents into each commit, where a rescue can find it.
          store.setStoreVersion(1);
          return store.commit();
        });
  }

  private void put(String key, byte @Nullable [] value) {
    // MVStore splits a page when a key is added, and not when a value grows.
    if (records.remove(key) == Checked.ELSEWHERE) {
      large.remove(key);
    }
    if (value != null && value.length > MAX_INLINE_BYTES) {
      large.put(key, value);
      records.put(key, Checked.ELSEWHERE);
    } else if (value != null) {
      records.put(key, value);
    }
  }

  /** Returns once the last commit is on disk. The note of it follows with the next sync. */
  void sync() throws IOException {
    body.force(true);
    body.noteCommit(engine.lastChunkVersion());
  }

  private <T extends @Nullable Object> T guarded(Supplier<T> action) throws IOException {
    T result;
    try {
      result = action.get();
    } catch (RuntimeException | AssertionError e) {
      throw explain(body, e);
    }
    body.rethrowFault();
    return result;
  }

  /** Drops MVStore's own message, which may quote a page with its keys. */
  private static IOException explain(Body body, Throwable failure) throws IOException {
    body.rethrowFault();
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof OutOfMemoryError) {
        return new IOException("The heap is too small for it");
      }
    }
    return failure instanceof MVStoreException e
            && e.getErrorCode() == DataUtils.ERROR_UNSUPPORTED_FORMAT
        ? Refusal.newer()
        : new Damage("a page of it cannot be read");
  }

  /** Lets go of the file without another write. */
  void abandon() throws IOException {
    store.closeImmediately();
    file.close();
  }

  @Override
  public void close() throws IOException {
    try (file) {
      guarded(
          () -> {
            store.close();
            return store;
          });
    }
  }
}
