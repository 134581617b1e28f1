package dev.baton.store.internal.embedded;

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

/** Keeps a second node out of a store. The system releases it when the process ends. */
final class LockFile implements Closeable {
  /**
   * Channels to files that this JVM had locked already, kept for the next try. Closing one would
   * release that lock, since POSIX ties locks to the process. Guarded by the class.
   */
  private static final Map<Object, FileChannel> REFUSED = new HashMap<>();

  private final FileChannel channel;

  private LockFile(FileChannel channel) {
    this.channel = channel;
  }

  static synchronized LockFile acquire(Path file) throws IOException {
    OwnerOnly.file(file);
    Object identity = identity(file);
    FileChannel channel = REFUSED.remove(identity);
    if (channel == null) {
      channel = FileChannel.open(file, StandardOpenOption.WRITE);
    }
    try {
      if (channel.tryLock() == null) {
        throw inUse("another process");
      }
      return new LockFile(channel);
    } catch (OverlappingFileLockException e) {
      REFUSED.put(identity, channel);
      throw inUse("another manager in this process");
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  /** The same for all paths to one file, and different for a file that has taken its place. */
  static Object identity(Path file) throws IOException {
    Object key = Files.readAttributes(file, BasicFileAttributes.class).fileKey();
    return key != null ? key : file.toRealPath();
  }

  private static Refusal inUse(String holder) {
    return new Refusal(
        "is in use by " + holder + ". Give each node a directory of its own in the setting store");
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
