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
 * The file after its {@link Preamble}, as MVStore sees it. Unlike the JDK's channel, it stays open
 * when a thread that uses it is interrupted. Closing it leaves the file open.
 */
final class Body extends FileBaseDefault {
  /** The JDK copies each transfer through native memory. */
  private static final int MAX_TRANSFER_BYTES = 1 << 20;

  private final RandomAccessFile file;
  private volatile @Nullable IOException fault;

  Body(RandomAccessFile file) {
    this.file = file;
  }

  /** MVStore takes no channel, but only a name that it looks up in a global table. */
  void attach(SingleFileStore engine, boolean readOnly) {
    FilePath path = new Name();
    synchronized (Body.class) {
      FilePath.register(path);
      try {
        engine.open(path.getScheme() + ":store", readOnly, null);
      } finally {
        FilePath.unregister(path);
      }
    }
  }

  /** Throws what the disk has reported, which MVStore may have swallowed or taken for damage. */
  void rethrowFault() throws IOException {
    IOException reported = fault;
    if (reported != null) {
      throw reported;
    }
  }

  synchronized void noteCommit(long commit) throws IOException {
    Preamble.write(file, commit);
  }

  @Override
  public synchronized int read(ByteBuffer target, long position) throws IOException {
    try {
      file.seek(Preamble.BYTES + position);
      int count =
          file.read(target.array(), target.arrayOffset() + target.position(), portion(target));
      target.position(target.position() + Math.max(0, count));
      return count;
    } catch (IOException e) {
      throw noted(e);
    }
  }

  @Override
  public synchronized int write(ByteBuffer source, long position) throws IOException {
    try {
      int count = portion(source);
      file.seek(Preamble.BYTES + position);
      file.write(source.array(), source.arrayOffset() + source.position(), count);
      source.position(source.position() + count);
      return count;
    } catch (IOException e) {
      throw noted(e);
    }
  }

  @Override
  public long size() throws IOException {
    return Math.max(0, file.length() - Preamble.BYTES);
  }

  @Override
  protected void implTruncate(long size) throws IOException {
    try {
      file.setLength(Preamble.BYTES + size);
    } catch (IOException e) {
      throw noted(e);
    }
  }

  @Override
  public void force(boolean metadata) throws IOException {
    try {
      file.getFD().sync();
    } catch (IOException e) {
      throw noted(e);
    }
  }

  /** The {@link LockFile} does the locking, since it outlasts a replacement of this file. */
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

  private static int portion(ByteBuffer buffer) {
    return Math.min(buffer.remaining(), MAX_TRANSFER_BYTES);
  }

  private IOException noted(IOException e) {
    fault = e;
    return e;
  }

  private final class Name extends FilePathDisk {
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
      return Body.this;
    }
  }
}
