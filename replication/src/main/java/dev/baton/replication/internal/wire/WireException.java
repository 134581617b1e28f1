package dev.baton.replication.internal.wire;

/** A frame that cannot be understood. Its connection is closed, and repair makes good the loss. */
public final class WireException extends Exception {
  private static final long serialVersionUID = 1L;

  public WireException(String message) {
    super(message);
  }
}
