package dev.baton.demo.launcher;

/** A failure whose message tells the user all there is to know, with no stack trace. */
final class DemoException extends Exception {
  private static final long serialVersionUID = 1;

  DemoException(String message) {
    super(message);
  }
}
