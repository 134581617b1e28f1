package dev.baton.testing.cluster;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** Sets one process's time of day, through libfaketime. Its monotonic clock stays true. */
public final class WallClock {
  private WallClock() {}

  /** Takes an offset such as {@code +10m} or {@code -3600}, from the node's next start on. */
  public static Node skew(Node node, String offset) {
    Path library =
        Arrays.stream(new File("/usr/lib").listFiles())
            .map(folder -> folder.toPath().resolve("faketime/libfaketimeMT.so.1"))
            .filter(Files::exists)
            .findAny()
            .orElseThrow(() -> new IllegalStateException("Install Debian's package libfaketime"));
    node.config()
        .environment("LD_PRELOAD", library.toString())
        .environment("FAKETIME", offset)
        .environment("FAKETIME_DONT_FAKE_MONOTONIC", "1")
        .environment("FAKETIME_FORCE_MONOTONIC_FIX", "0");
    return node;
  }
}
