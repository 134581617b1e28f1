package dev.baton.store.internal.embedded;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;

import dev.baton.store.internal.StoredName;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Locks, creates and replaces one application's files. {@link EmbeddedStore} does the thread
 * locking: only {@link #path} and {@link #checkNotReplaced} may be called concurrently.
 */
final class StoreFiles implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(EmbeddedStore.class);

  private final Path directory;
  private final String name;
  private final Path path;
  private @Nullable LockFile lock;
  private volatile @Nullable Object openedIdentity;

  StoreFiles(Path directory, String application) {
    this.directory = directory;
    this.name = StoredName.of(application);
    this.path = sibling(".store");
  }

  Path path() {
    return path;
  }

  private Path sibling(String extension) {
    return directory.resolve(name + extension);
  }

  RecordFile open() throws IOException {
    if (lock == null || !Files.exists(sibling(".lock"))) {
      close();
      OwnerOnlyFiles.createDirectory(directory);
      lock = LockFile.acquire(sibling(".lock"));
    }
    Files.deleteIfExists(sibling(".new"));
    if (Files.notExists(path)) {
      writeNew(null);
      install();
    }
    openedIdentity = LockFile.identity(path);
    return RecordFile.open(path);
  }

  /** Fails if the open file was removed or replaced, because further writes would be lost. */
  void checkNotReplaced() throws IOException {
    try {
      if (LockFile.identity(path).equals(openedIdentity)) {
        return;
      }
    } catch (NoSuchFileException e) {
      throw new UnusableStoreException(
          "was removed while in use. A new, empty file will be created");
    }
    throw new UnusableStoreException("was replaced while in use. The new file will be opened");
  }

  /** Replaces a corrupt file with a copy of its readable records, and keeps the original. */
  void recover(CorruptStoreException cause) throws IOException {
    long count;
    try (RandomAccessFile corrupt = new RandomAccessFile(path.toFile(), "r")) {
      count = writeNew(RecoveryFileStore.open(corrupt));
    }
    Path backup = backUpOriginal();
    install();
    LOG.error(
        "The store {} is corrupt: {}. Baton continues with the {} record(s) that were readable,"
            + " and has kept the original as {}.",
        path,
        cause.getMessage(),
        count,
        backup.getFileName());
  }

  private Path backUpOriginal() throws IOException {
    int number = 1;
    while (Files.exists(sibling(".damaged-" + number))) {
      number++;
    }
    Path backup = sibling(".damaged-" + number);
    try {
      return Files.createLink(backup, path);
    } catch (IOException | UnsupportedOperationException e) {
      return Files.copy(path, backup, COPY_ATTRIBUTES);
    }
  }

  /** Writes under a temporary name, so that a crash never leaves a partial store file. */
  private long writeNew(@Nullable RecordFile source) throws IOException {
    try (RecordFile target = RecordFile.create(sibling(".new"))) {
      long count = source == null ? 0 : source.copyReadableTo(target);
      target.commit(Map.of());
      target.sync();
      return count;
    } catch (IOException e) {
      Files.deleteIfExists(sibling(".new"));
      throw e;
    }
  }

  private void install() throws IOException {
    Files.move(sibling(".new"), path, ATOMIC_MOVE);
    if (OwnerOnlyFiles.isPosix(directory)) {
      // Sync the directory. This kind of channel survives an interrupt, and starts no thread here.
      try (AsynchronousFileChannel entries = AsynchronousFileChannel.open(directory)) {
        entries.force(true);
      }
    }
  }

  @Override
  public void close() throws IOException {
    LockFile held = lock;
    lock = null;
    if (held != null) {
      held.close();
    }
  }
}
