package dev.baton.store.internal.embedded;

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
 * One application's sessions in one file of this node's.
 *
 * <p>The file is opened on demand. Any failure closes it, so the next call starts from what is on
 * disk, as after a crash. Damage leads to a rescue, after which the call is made again.
 *
 * <p>{@code writer} is taken before {@code access}. Callers' code never runs under {@code access},
 * and a sync holds it shared, so a read waits for neither.
 */
public final class EmbeddedStore implements SessionStore {
  private static final Duration READ_WAIT = Duration.ofSeconds(5);
  private static final Duration WRITE_WAIT = Duration.ofSeconds(30);
  private static final int MAX_COMMIT_BYTES = 4 << 20;

  private interface Action<T> {
    T on(RecordFile file) throws IOException;
  }

  private final StoreFiles files;
  private final Lock writer = new ReentrantLock(true);
  private final ReadWriteLock access = new ReentrantReadWriteLock(true);
  private final AtomicBoolean lossUnreported = new AtomicBoolean();

  // Guarded by access.
  private @Nullable RecordFile file;
  private @Nullable Damage damage;
  private boolean closed;

  /** Does no I/O. */
  public EmbeddedStore(Path directory, String application) {
    this.files = new StoreFiles(directory.toAbsolutePath(), application);
  }

  @Override
  public byte @Nullable [] read(String key) throws IOException {
    return get(key, READ_WAIT);
  }

  private byte @Nullable [] get(String key, Duration wait) throws IOException {
    return shared(wait, open -> Optional.ofNullable(open.get(key))).orElse(null);
  }

  @Override
  public void scan(BiConsumer<String, byte[]> visitor) throws IOException {
    List<Map.Entry<String, byte[]>> slice = shared(WRITE_WAIT, open -> open.after(""));
    while (!slice.isEmpty()) {
      slice.forEach(entry -> visitor.accept(entry.getKey(), entry.getValue()));
      String last = slice.get(slice.size() - 1).getKey();
      slice = shared(WRITE_WAIT, open -> open.after(last));
    }
    if (lossUnreported.getAndSet(false)) {
      visitor.accept("", new byte[0]);
    }
  }

  @Override
  public void update(Set<String> keys, Change change) throws IOException {
    acquire(writer, WRITE_WAIT);
    try {
      // A record that needs no change is safe only if its file has not been removed.
      shared(
          WRITE_WAIT,
          open -> {
            files.checkInPlace();
            return open;
          });
      Map<String, byte @Nullable []> changes = new HashMap<>();
      long bytes = 0;
      for (String key : keys) {
        byte[] stored = get(key, WRITE_WAIT);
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
      writer.unlock();
    }
  }

  private void write(Map<String, byte @Nullable []> changes) throws IOException {
    RecordFile written =
        alone(
            WRITE_WAIT,
            open -> {
              files.checkInPlace();
              open.commit(changes);
              return open;
            });
    shared(
        WRITE_WAIT,
        open -> {
          if (open != written) {
            throw new IOException("It failed in the middle of a write");
          }
          open.sync();
          return open;
        });
  }

  private <T> T shared(Duration wait, Action<T> action) throws IOException {
    RecordFile failed = null;
    IOException failure = null;
    acquire(access.readLock(), wait);
    try {
      if (file != null) {
        return action.on(file);
      }
    } catch (IOException e) {
      failed = file;
      failure = e;
    } finally {
      access.readLock().unlock();
    }
    acquire(access.writeLock(), wait);
    try {
      if (failure != null && failed == file) {
        drop(failure);
      }
      if (failure != null && !(failure instanceof Damage)) {
        throw explain(failure);
      }
      return alone(wait, action);
    } finally {
      access.writeLock().unlock();
    }
  }

  private <T> T alone(Duration wait, Action<T> action) throws IOException {
    acquire(access.writeLock(), wait);
    try {
      try {
        return attempt(action);
      } catch (Damage e) {
        return attempt(action);
      }
    } catch (IOException e) {
      throw explain(e);
    } finally {
      access.writeLock().unlock();
    }
  }

  private <T> T attempt(Action<T> action) throws IOException {
    if (closed) {
      throw new Refusal("is closed");
    }
    Damage found = damage;
    // If the rescue fails, the next call finds the damage again or reads what lies beside it.
    damage = null;
    if (found != null) {
      files.rescue(found);
      lossUnreported.set(true);
    }
    try {
      if (file == null) {
        file = files.open();
      }
      return action.on(file);
    } catch (IOException | OutOfMemoryError e) {
      drop(e);
      throw e;
    }
  }

  private void drop(Throwable reason) throws IOException {
    RecordFile failed = file;
    file = null;
    damage = reason instanceof Damage found ? found : null;
    if (failed != null) {
      failed.abandon();
    }
  }

  private IOException explain(IOException e) {
    if (e instanceof Refusal) {
      return new IOException(this + " " + e.getMessage());
    }
    if (e instanceof Damage) {
      return new IOException(
          this + " is damaged beyond rescue. Move it away to start an empty store");
    }
    String reason = e.getMessage();
    if (e instanceof AccessDeniedException) {
      reason += ": Permission denied";
    } else if (e instanceof FileAlreadyExistsException) {
      reason += ": Not a directory, which the setting store must name";
    } else if (e instanceof NoSuchFileException) {
      reason += ": No such file";
    }
    return new IOException(
        "%s cannot be used (%s). Check that its directory is writable and its disk has room"
            .formatted(this, reason),
        e);
  }

  /** An interrupt is kept for the caller, and does not cost the last write before a stop. */
  private void acquire(Lock lock, Duration wait) throws IOException {
    long deadline = System.nanoTime() + wait.toNanos();
    boolean interrupted = false;
    try {
      while (true) {
        try {
          if (lock.tryLock(deadline - System.nanoTime(), TimeUnit.NANOSECONDS)) {
            return;
          }
          throw new IOException(
              "%s has been busy for %d s. Check its disk".formatted(this, wait.toSeconds()));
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
    acquire(access.writeLock(), WRITE_WAIT);
    try (files) {
      closed = true;
      if (file != null) {
        file.close();
      }
    } catch (IOException e) {
      throw explain(e);
    } finally {
      file = null;
      access.writeLock().unlock();
    }
  }

  @Override
  public String toString() {
    return files.path().toString();
  }
}
