package dev.baton.store.internal.embedded;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.Map;

/** Stops a second node from opening a store. The lock is released when the process ends. */
final class LockFile implements Closeable {
  /**
   * Channels to files that this JVM had already locked, kept for the next attempt. Closing one
   * would release the existing lock, because POSIX locks belong to the process.
   */
  @GuardedBy("LockFile.class")
  private static final Map<Object, FileChannel> RETAINED_CHANNELS = new HashMap<>();

  private final FileChannel channel;

  private LockFile(FileChannel channel) {
    this.channel = channel;
  }

  static synchronized LockFile acquire(Path file) throws IOException {
    OwnerOnlyFiles.createOrRestrict(file);
    Object identity = identity(file);
    FileChannel channel = RETAINED_CHANNELS.remove(identity);
    if (channel == null) {
      channel = FileChannel.open(file, StandardOpenOption.WRITE);
    }
    try {
      if (channel.tryLock() == null) {
        throw inUse("another process");
      }
      return new LockFile(channel);
    } catch (OverlappingFileLockException e) {
      RETAINED_CHANNELS.put(identity, channel);
      throw inUse("another manager in this process");
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  /** Returns a key that is equal for all paths to one file, and changes if the file is replaced. */
  static Object identity(Path file) throws IOException {
    Object key = Files.readAttributes(file, BasicFileAttributes.class).fileKey();
    return key != null ? key : file.toRealPath();
  }

  private static UnusableStoreException inUse(String holder) {
    return new UnusableStoreException(
        "is in use by " + holder + ". Set store to a separate directory on each node");
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
