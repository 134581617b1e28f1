package dev.baton.store.internal.embedded;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.SessionStore;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Stores one application's sessions in a file on this node.
 *
 * <p>The file is opened on demand. Any failure closes it, so the next call starts from what is on
 * disk, as after a crash. If the file is corrupt, it is recovered and the call is retried.
 *
 * <p>Lock order: {@code updateLock}, then {@code fileLock}. Callbacks never run under {@code
 * fileLock}, and a sync holds only its read lock, so neither delays a read.
 */
public final class EmbeddedStore implements SessionStore {
  private static final Duration READ_TIMEOUT = Duration.ofSeconds(5);
  private static final Duration WRITE_TIMEOUT = Duration.ofSeconds(30);
  private static final int MAX_COMMIT_BYTES = 4 << 20;

  private interface FileAction<T> {
    T apply(RecordFile file) throws IOException;
  }

  private final StoreFiles files;
  private final Lock updateLock = new ReentrantLock(true);
  private final ReadWriteLock fileLock = new ReentrantReadWriteLock(true);
  private final AtomicBoolean lossUnreported = new AtomicBoolean();

  @GuardedBy("fileLock")
  private @Nullable RecordFile file;

  /** Set when corruption is detected, until the next call starts the recovery. */
  @GuardedBy("fileLock")
  private @Nullable CorruptStoreException corruption;

  @GuardedBy("fileLock")
  private boolean closed;

  /** Does no I/O. */
  public EmbeddedStore(Path directory, String application) {
    this.files = new StoreFiles(directory.toAbsolutePath(), application);
  }

  @Override
  public byte @Nullable [] read(String key) throws IOException {
    return get(key, READ_TIMEOUT);
  }

  private byte @Nullable [] get(String key, Duration timeout) throws IOException {
    return withSharedLock(timeout, open -> Optional.ofNullable(open.get(key))).orElse(null);
  }

  @Override
  public void scan(BiConsumer<String, byte[]> visitor) throws IOException {
    List<Map.Entry<String, byte[]>> slice =
        withSharedLock(WRITE_TIMEOUT, open -> open.recordsAfter(""));
    while (!slice.isEmpty()) {
      slice.forEach(entry -> visitor.accept(entry.getKey(), entry.getValue()));
      String last = slice.get(slice.size() - 1).getKey();
      slice = withSharedLock(WRITE_TIMEOUT, open -> open.recordsAfter(last));
    }
    // An empty record with an empty key tells the caller that a recovery may have lost records.
    if (lossUnreported.getAndSet(false)) {
      visitor.accept("", new byte[0]);
    }
  }

  @Override
  public void update(Set<String> keys, Change change) throws IOException {
    acquire(updateLock, WRITE_TIMEOUT);
    try {
      // Check even if nothing gets written: the caller assumes that unchanged records are durable.
      withSharedLock(
          WRITE_TIMEOUT,
          open -> {
            files.checkNotReplaced();
            return open;
          });
      Map<String, byte @Nullable []> changes = new HashMap<>();
      long bytes = 0;
      for (String key : keys) {
        byte[] stored = get(key, WRITE_TIMEOUT);
        byte[] next = change.apply(key, stored);
        if (next != stored) {
          changes.put(key, next);
          bytes += next == null ? 0 : next.length;
        }
        if (bytes >= MAX_COMMIT_BYTES) {
          write(changes);
          changes.clear();
          bytes = 0;
        }
      }
      if (!changes.isEmpty()) {
        write(changes);
      }
    } finally {
      updateLock.unlock();
    }
  }

  private void write(Map<String, byte @Nullable []> changes) throws IOException {
    RecordFile written =
        withExclusiveLock(
            WRITE_TIMEOUT,
            open -> {
              files.checkNotReplaced();
              open.commit(changes);
              return open;
            });
    withSharedLock(
        WRITE_TIMEOUT,
        open -> {
          if (open != written) {
            throw new IOException("The file was reopened during a write");
          }
          open.sync();
          return open;
        });
  }

  /** Falls back to the exclusive lock if the file must first be opened or recovered. */
  private <T> T withSharedLock(Duration timeout, FileAction<T> action) throws IOException {
    RecordFile failed = null;
    IOException failure = null;
    acquire(fileLock.readLock(), timeout);
    try {
      if (file != null) {
        return action.apply(file);
      }
    } catch (IOException e) {
      failed = file;
      failure = e;
    } finally {
      fileLock.readLock().unlock();
    }
    acquire(fileLock.writeLock(), timeout);
    try {
      if (failure != null && failed == file) {
        closeAfterFailure(failure);
      }
      if (failure != null && !(failure instanceof CorruptStoreException)) {
        throw withAdvice(failure);
      }
      return withExclusiveLock(timeout, action);
    } finally {
      fileLock.writeLock().unlock();
    }
  }

  private <T> T withExclusiveLock(Duration timeout, FileAction<T> action) throws IOException {
    acquire(fileLock.writeLock(), timeout);
    try {
      try {
        return attempt(action);
      } catch (CorruptStoreException e) {
        return attempt(action);
      }
    } catch (IOException e) {
      throw withAdvice(e);
    } finally {
      fileLock.writeLock().unlock();
    }
  }

  @GuardedBy("fileLock")
  private <T> T attempt(FileAction<T> action) throws IOException {
    if (closed) {
      throw new UnusableStoreException("is closed");
    }
    CorruptStoreException found = corruption;
    // If the recovery fails, the next call reads the intact pages or detects the corruption again.
    corruption = null;
    if (found != null) {
      files.recover(found);
      lossUnreported.set(true);
    }
    try {
      if (file == null) {
        file = files.open();
      }
      return action.apply(file);
    } catch (IOException | OutOfMemoryError e) {
      closeAfterFailure(e);
      throw e;
    }
  }

  @GuardedBy("fileLock")
  private void closeAfterFailure(Throwable reason) throws IOException {
    RecordFile failed = file;
    file = null;
    corruption = reason instanceof CorruptStoreException found ? found : null;
    if (failed != null) {
      failed.closeWithoutWriting();
    }
  }

  private IOException withAdvice(IOException e) {
    if (e instanceof UnusableStoreException) {
      return new IOException(this + " " + e.getMessage());
    }
    if (e instanceof CorruptStoreException) {
      return new IOException(
          this + " is corrupt and cannot be recovered. Move it away to start with an empty store");
    }
    String reason = e.getMessage();
    if (e instanceof AccessDeniedException) {
      reason += ": Permission denied";
    } else if (e instanceof FileAlreadyExistsException) {
      reason += ": Not a directory. The store setting must name a directory";
    } else if (e instanceof NoSuchFileException) {
      reason += ": No such file";
    }
    return new IOException(
        "%s cannot be used (%s). Check that its directory is writable and its disk is not full"
            .formatted(this, reason),
        e);
  }

  /** Waits through interrupts, so that the last write of a shutdown is not lost. Keeps the flag. */
  private void acquire(Lock lock, Duration timeout) throws IOException {
    long deadline = System.nanoTime() + timeout.toNanos();
    boolean interrupted = false;
    try {
      while (true) {
        try {
          if (lock.tryLock(deadline - System.nanoTime(), TimeUnit.NANOSECONDS)) {
            return;
          }
          throw new IOException(
              "%s has been busy for %d s. Check its disk".formatted(this, timeout.toSeconds()));
        } catch (InterruptedException e) {
          interrupted = true;
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  @Override
  public void close() throws IOException {
    acquire(fileLock.writeLock(), WRITE_TIMEOUT);
    try (files) {
      closed = true;
      if (file != null) {
        file.close();
      }
    } catch (IOException e) {
      throw withAdvice(e);
    } finally {
      file = null;
      fileLock.writeLock().unlock();
    }
  }

  @Override
  public String toString() {
    return files.path().toString();
  }
}
