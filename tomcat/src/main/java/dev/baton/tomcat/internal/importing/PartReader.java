package dev.baton.tomcat.internal.importing;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.ForeignValues;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystemException;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Reads a source's parts, hands on the live sessions, and counts what it leaves behind. */
final class PartReader {
  private static final int MAX_FAILED_CLASSES = 20;
  private static final int MAX_REASONS = 10;

  int imported;
  int ended;
  int unreadable;
  int valuesLost;
  final Set<String> reasons = new LinkedHashSet<>();

  private final AttributeCodec codec;
  private final Predicate<String> admitted;
  private final Consumer<SavedSession> taker;

  // Of the part that is being read.
  private int expected;
  private int done;

  PartReader(AttributeCodec codec, Predicate<String> admitted, Consumer<SavedSession> taker) {
    this.codec = codec;
    this.admitted = admitted;
    this.taker = taker;
  }

  /** A class that fails leaves the stream useless, so the part is read again without that class. */
  void read(Source.Part part) {
    expected = 1;
    done = 0;
    Set<String> failed = new HashSet<>();
    boolean again = true;
    while (again) {
      again = false;
      try {
        readWithout(failed, part);
      } catch (ForeignValues.Derailed e) {
        note(String.valueOf(e.getMessage()));
        again = e.culprit != null && failed.size() < MAX_FAILED_CLASSES && failed.add(e.culprit);
      } catch (FileSystemException e) {
        // Its message holds the file's name, which is a session id.
        note("a file cannot be opened (" + e.getClass().getSimpleName() + ")");
      } catch (IOException e) {
        note(String.valueOf(e.getMessage()));
      }
    }
    unreadable += Math.max(0, expected - done);
  }

  private void readWithout(Set<String> failed, Source.Part part) throws IOException {
    try (InputStream bytes = part.bytes().open()) {
      ForeignValues in =
          codec.readForeign(bytes, part.length(), admitted.and(name -> !failed.contains(name)));
      expected = part.counted() ? SavedSession.expect(in, Integer.class) : 1;
      for (int index = 0; index < expected; index++) {
        SavedSession session = new SavedSession(in);
        if (index == done) {
          done++;
          take(session);
        }
      }
    }
  }

  private void take(SavedSession session) {
    if (session.isLive(System.currentTimeMillis())) {
      taker.accept(session);
      imported++;
      valuesLost += session.losses.size();
      session.losses.forEach(this::note);
    } else {
      ended++;
    }
  }

  private void note(String reason) {
    if (reasons.size() < MAX_REASONS) {
      reasons.add(reason);
    }
  }
}
