package dev.baton.store.internal.embedded;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import org.h2.mvstore.SingleFileStore;
import org.h2.store.fs.FileBaseDefault;
import org.h2.store.fs.FilePath;
import org.h2.store.fs.disk.FilePathDisk;
import org.jspecify.annotations.Nullable;

/**
 * Presents the part of the file after the {@link FileHeader} to MVStore. Unlike the JDK's channels,
 * it stays open when a thread that uses it is interrupted. Closing it leaves the file open.
 */
final class OffsetFileChannel extends FileBaseDefault {
  /** Limits the native buffer through which the JDK copies each transfer. */
  private static final int MAX_TRANSFER_BYTES = 1 << 20;

  private final RandomAccessFile file;
  private volatile @Nullable IOException ioError;

  OffsetFileChannel(RandomAccessFile file) {
    this.file = file;
  }

  /** Opens the file store on this channel. MVStore accepts only a path, so one is registered. */
  void attach(SingleFileStore fileStore, boolean readOnly) {
    FilePath path = new ChannelPath();
    synchronized (OffsetFileChannel.class) {
      FilePath.register(path);
      try {
        fileStore.open(path.getScheme() + ":store", readOnly, null);
      } finally {
        FilePath.unregister(path);
      }
    }
  }

  /** Throws the last I/O error, which MVStore may have swallowed or mistaken for corruption. */
  void rethrowIoError() throws IOException {
    IOException reported = ioError;
    if (reported != null) {
      throw reported;
    }
  }

  synchronized void recordDurableCommit(long commit) throws IOException {
    FileHeader.write(file, commit);
  }

  @Override
  public synchronized int read(ByteBuffer target, long position) throws IOException {
    try {
      file.seek(FileHeader.BYTES + position);
      int count =
          file.read(target.array(), target.arrayOffset() + target.position(), transferSize(target));
      target.position(target.position() + Math.max(0, count));
      return count;
    } catch (IOException e) {
      throw remember(e);
    }
  }

  @Override
  public synchronized int write(ByteBuffer source, long position) throws IOException {
    try {
      int count = transferSize(source);
      file.seek(FileHeader.BYTES + position);
      file.write(source.array(), source.arrayOffset() + source.position(), count);
      source.position(source.position() + count);
      return count;
    } catch (IOException e) {
      throw remember(e);
    }
  }

  @Override
  public long size() throws IOException {
    return Math.max(0, file.length() - FileHeader.BYTES);
  }

  @Override
  protected void implTruncate(long size) throws IOException {
    try {
      file.setLength(FileHeader.BYTES + size);
    } catch (IOException e) {
      throw remember(e);
    }
  }

  @Override
  public void force(boolean metadata) throws IOException {
    try {
      file.getFD().sync();
    } catch (IOException e) {
      throw remember(e);
    }
  }

  /** Returns a dummy lock. {@link LockFile} holds the real one, which outlives this file. */
  @Override
  public FileLock tryLock(long position, long size, boolean shared) {
    return new FileLock(this, position, size, shared) {
      @Override
      public boolean isValid() {
        return isOpen();
      }

      @Override
      public void release() {}
    };
  }

  private static int transferSize(ByteBuffer buffer) {
    return Math.min(buffer.remaining(), MAX_TRANSFER_BYTES);
  }

  private IOException remember(IOException e) {
    ioError = e;
    return e;
  }

  private final class ChannelPath extends FilePathDisk {
    @Override
    public String getScheme() {
      return "baton";
    }

    @Override
    public FilePathDisk getPath(String path) {
      return this;
    }

    @Override
    public @Nullable FilePath getParent() {
      return null;
    }

    @Override
    public boolean exists() {
      return true;
    }

    @Override
    public boolean canWrite() {
      return true;
    }

    @Override
    public FileChannel open(String mode) {
      return OffsetFileChannel.this;
    }
  }
}
