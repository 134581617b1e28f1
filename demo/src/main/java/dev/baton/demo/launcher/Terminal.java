package dev.baton.demo.launcher;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/** Standard input and output, with a prompt that survives a message from another thread. */
final class Terminal {
  private static final String PROMPT = "demo> ";

  /** Whether a person types the input, as opposed to a pipe or a file. */
  final boolean interactive;

  private final BufferedReader in =
      new BufferedReader(new InputStreamReader(System.in, Charset.defaultCharset()));
  private boolean prompting; // Guarded by this.

  Terminal(boolean interactive) {
    this.interactive = interactive;
  }

  synchronized void print(String message) {
    System.out.print(prompting ? "\n" + message + "\n" + PROMPT : message + "\n");
    System.out.flush();
  }

  /** Returns null at the end of input. */
  @Nullable String readLine() throws IOException {
    synchronized (this) {
      prompting = interactive;
      System.out.print(interactive ? PROMPT : "");
      System.out.flush();
    }
    String line = in.readLine();
    synchronized (this) {
      prompting &= line == null;
    }
    return line;
  }

  /** Leaves the prompt's line, if input ended or was interrupted there. */
  synchronized void endPrompt() {
    if (prompting) {
      System.out.println();
    }
    prompting = false;
  }
}
