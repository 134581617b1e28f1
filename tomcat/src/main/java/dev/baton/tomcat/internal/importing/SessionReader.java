package dev.baton.tomcat.internal.importing;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.ObjectStreamReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystemException;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Reads object streams, passes the valid sessions on, and counts what it skips. */
final class SessionReader {
  private static final int MAX_FAILED_CLASSES = 20;
  private static final int MAX_REASONS = 10;

  int imported;
  int ended;
  int unreadable;
  int lostValues;
  final Set<String> reasons = new LinkedHashSet<>();

  private final AttributeCodec codec;
  private final Predicate<String> allowedClasses;
  private final Consumer<SavedSession> importer;

  // Of the stream that is being read.
  private int expected;
  private int finished;

  SessionReader(
      AttributeCodec codec, Predicate<String> allowedClasses, Consumer<SavedSession> importer) {
    this.codec = codec;
    this.allowedClasses = allowedClasses;
    this.importer = importer;
  }

  /** A class that fails corrupts the read position, so the stream is read again without it. */
  void read(ImportSource.ObjectStream stream) {
    expected = 1;
    finished = 0;
    Set<String> failed = new HashSet<>();
    boolean again = true;
    while (again) {
      again = false;
      try {
        readWithout(failed, stream);
      } catch (ObjectStreamReader.UnreadableStreamException e) {
        addReason(String.valueOf(e.getMessage()));
        again =
            e.failedClass != null
                && failed.size() < MAX_FAILED_CLASSES
                && failed.add(e.failedClass);
      } catch (FileSystemException e) {
        // Its message contains the file's name, which is a session id.
        addReason("a file cannot be opened (" + e.getClass().getSimpleName() + ")");
      } catch (IOException e) {
        addReason(String.valueOf(e.getMessage()));
      }
    }
    unreadable += Math.max(0, expected - finished);
  }

  private void readWithout(Set<String> failed, ImportSource.ObjectStream stream)
      throws IOException {
    try (InputStream bytes = stream.bytes().open()) {
      ObjectStreamReader in =
          codec.readForeign(
              bytes, stream.length(), allowedClasses.and(name -> !failed.contains(name)));
      expected = stream.startsWithCount() ? SavedSession.expect(in, Integer.class) : 1;
      for (int index = 0; index < expected; index++) {
        SavedSession session = new SavedSession(in);
        if (index == finished) {
          finished++;
          accept(session);
        }
      }
    }
  }

  private void accept(SavedSession session) {
    if (session.isValid(System.currentTimeMillis())) {
      importer.accept(session);
      imported++;
      lostValues += session.losses.size();
      session.losses.forEach(this::addReason);
    } else {
      ended++;
    }
  }

  private void addReason(String reason) {
    if (reasons.size() < MAX_REASONS) {
      reasons.add(reason);
    }
  }
}
