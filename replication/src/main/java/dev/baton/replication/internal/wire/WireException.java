package dev.baton.replication.internal.wire;

/** A frame that cannot be decoded. Its connection is closed, and a repair recovers the data. */
public final class WireException extends Exception {
  private static final long serialVersionUID = 1L;

  public WireException(String message) {
    super(message);
  }
}
