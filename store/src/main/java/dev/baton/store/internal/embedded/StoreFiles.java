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

/** One application's files: it locks, creates and replaces them. The caller does so alone. */
final class StoreFiles implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(EmbeddedStore.class);

  private final Path directory;
  private final String name;
  private final Path path;
  private @Nullable LockFile lock;
  private volatile @Nullable Object opened;

  StoreFiles(Path directory, String application) {
    this.directory = directory;
    this.name = StoredName.of(application);
    this.path = sibling(".store");
  }

  Path path() {
    return path;
  }

  private Path sibling(String ending) {
    return directory.resolve(name + ending);
  }

  RecordFile open() throws IOException {
    if (lock == null || !Files.exists(sibling(".lock"))) {
      close();
      OwnerOnly.directory(directory);
      lock = LockFile.acquire(sibling(".lock"));
    }
    Files.deleteIfExists(sibling(".new"));
    if (Files.notExists(path)) {
      writeNew(null);
      install();
    }
    opened = LockFile.identity(path);
    return RecordFile.open(path);
  }

  /** Fails if writes would go to a file that no later start will find. */
  void checkInPlace() throws IOException {
    try {
      if (LockFile.identity(path).equals(opened)) {
        return;
      }
    } catch (NoSuchFileException e) {
      throw new Refusal("was removed while in use, and is begun anew");
    }
    throw new Refusal("was replaced while in use, and is opened anew");
  }

  /** Replaces the file with one that holds its sound records, and keeps the original. */
  void rescue(Damage damage) throws IOException {
    long count;
    try (RandomAccessFile damaged = new RandomAccessFile(path.toFile(), "r")) {
      count = writeNew(Remains.open(damaged));
    }
    Path kept = keepOriginal();
    install();
    LOG.error(
        "The store {} is damaged: {}. It goes on with the {} record(s) that could be read. The"
            + " original is kept as {}.",
        path,
        damage.getMessage(),
        count,
        kept.getFileName());
  }

  private Path keepOriginal() throws IOException {
    int number = 1;
    while (Files.exists(sibling(".damaged-" + number))) {
      number++;
    }
    Path kept = sibling(".damaged-" + number);
    try {
      return Files.createLink(kept, path);
    } catch (IOException | UnsupportedOperationException e) {
      return Files.copy(path, kept, COPY_ATTRIBUTES);
    }
  }

  /** Builds a file under another name, so that a crash never leaves half of one in place. */
  private long writeNew(@Nullable RecordFile source) throws IOException {
    long count;
    try (RecordFile target = RecordFile.create(sibling(".new"))) {
      count = source == null ? 0 : source.copySoundTo(target);
      target.commit(Map.of());
      target.sync();
    } catch (IOException e) {
      Files.deleteIfExists(sibling(".new"));
      throw e;
    }
    return count;
  }

  private void install() throws IOException {
    Files.move(sibling(".new"), path, ATOMIC_MOVE);
    if (OwnerOnly.isPosix(directory)) {
      // An interrupt does not close this kind of channel, and a sync starts none of its threads.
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
