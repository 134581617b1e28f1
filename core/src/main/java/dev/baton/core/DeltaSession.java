package dev.baton.core;

import java.time.Duration;
import java.time.Instant;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A session that records its changes, including those made inside an attribute's value.
 *
 * <p>Once the session has ended, on this node or another, all methods but {@link #getId} and {@link
 * #isValid} throw {@link IllegalStateException}. Baton implements this interface; programs only
 * call it.
 */
public interface DeltaSession {

  /** Returns the id, which is as secret as a password. */
  String getId();

  /** Returns false once the session has been invalidated or has expired. */
  boolean isValid();

  /** Returns the value, or null if there is none that this node can read. */
  @Nullable Object getAttribute(String name);

  /**
   * Sets a value; null removes it.
   *
   * @throws IllegalArgumentException if the value is not {@link java.io.Serializable}
   */
  void setAttribute(String name, @Nullable Object value);

  /** Removes a value, if there is one. */
  void removeAttribute(String name);

  /** Returns the attributes' names as they are now. */
  Set<String> getAttributeNames();

  /** Returns when the session was created, by the clock of the node that created it. */
  Instant getCreationTime();

  /** Returns how long the session may be idle on all nodes; zero or less means no limit. */
  Duration getTimeout();

  /** Sets how long the session may be idle on all nodes; zero or less means no limit. */
  void setTimeout(Duration timeout);

  /**
   * Gives the session a new random id and ends the old one on every node.
   *
   * @return the new id
   * @throws SessionUnavailableException if fewer nodes than {@code minCopies} can hold the change
   */
  String changeId();

  /** Ends the session on every node, permanently. */
  void invalidate();
}
