package dev.baton.store.internal.embedded;

import dev.baton.core.SessionStore;
import dev.baton.store.internal.TestRecords;
import dev.baton.testing.ChildProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** A process that writes in an endless loop, and prints the number of each durable round. */
final class WriterProcess {
  private static final int GROUPS = 7;
  private static final int GROUP_SIZE = 100;

  private WriterProcess() {}

  static ChildProcess start(Path directory, String application) {
    return ChildProcess.mainClass(WriterProcess.class, directory.toString(), application).start();
  }

  /** What the store holds after a round. */
  static Map<String, String> state(int round) {
    Map<String, String> texts = new HashMap<>();
    for (int earlier = Math.max(1, round - GROUPS); earlier <= round; earlier++) {
      texts.putAll(changes(earlier));
    }
    return texts;
  }

  private static Map<String, String> changes(int round) {
    Map<String, String> texts =
        TestRecords.batch(round % GROUPS * GROUP_SIZE, GROUP_SIZE, "v" + round);
    texts.put("round", Integer.toString(round));
    return texts;
  }

  public static void main(String[] args) {
    try (SessionStore store = new EmbeddedStore(Path.of(args[0]), args[1])) {
      String last = TestRecords.get(store, "round");
      for (int round = last == null ? 1 : Integer.parseInt(last) + 1;
          !System.out.checkError();
          round++) {
        TestRecords.put(store, changes(round));
        System.out.println(round);
      }
    } catch (IOException e) {
      System.out.println(e.getMessage());
    }
  }
}
