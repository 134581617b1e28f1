package dev.baton.core.internal.attribute;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.ownership.ReadSet;
import dev.baton.core.internal.ownership.ReadSet.Read;
import dev.baton.core.internal.ownership.ThreadReads;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Matches each set of one session's attributes with the read that it may be based on. In-place
 * changes need no record, since an instance knows its version. Its methods need the session lock.
 */
final class ConflictDetector {
  private final NodeEnvironment environment;
  private final BooleanSupplier ownershipInForce;
  private final ValueUsers users;
  private final ValueCoder coder;

  /** Created at the first use that names no request. */
  private @Nullable ThreadReads threads;

  ConflictDetector(
      NodeEnvironment environment,
      BooleanSupplier ownershipInForce,
      ValueUsers users,
      ValueCoder coder) {
    this.environment = environment;
    this.ownershipInForce = ownershipInForce;
    this.users = users;
    this.coder = coder;
  }

  boolean isOn() {
    return ownershipInForce.getAsBoolean();
  }

  private ThreadReads threads() {
    threads = threads == null ? new ThreadReads() : threads;
    return threads;
  }

  /** What the opening thread reads from now on counts as the anonymous request's. */
  void openedAnonymously(RequestValues request) {
    threads().start(request.reads, environment.now());
  }

  void closed(RequestValues request) {
    if (request.opener != null && threads != null) {
      threads.end(request.reads);
    }
  }

  void read(Field field, Read read, @Nullable RequestValues request) {
    if (request != null) {
      request.reads.put(field, read);
    } else if (isOn()) {
      threads().forReading(environment.now()).put(field, read);
    }
  }

  /** Returns the read that a set by this caller may depend on, or null if it has made none. */
  @Nullable Read readBeforeSet(Field field, @Nullable RequestValues request) {
    Read read = request == null ? null : request.reads.get(field);
    ReadSet own = threads == null ? null : threads.ofCurrentThread(environment.now());
    if (request == null && own != null) {
      read = own.get(field);
    }
    if (read != null || (request != null && !request.spansThreads)) {
      return read;
    }
    // Asynchronous code may read on one thread and set on another.
    for (RequestValues possible : request == null ? users.possibleRequests() : List.of(request)) {
      read = read != null ? read : possible.reads.get(field);
    }
    return read;
  }

  /**
   * Returns whether a set must be dropped, because another node has changed what it was based on.
   * Unless it merely repeats the value that was read, its request is then refused.
   *
   * @throws SessionUnavailableException if there is no request to refuse
   */
  boolean rejectsSet(
      Field field,
      @Nullable Object value,
      Read read,
      @Nullable Register current,
      @Nullable RequestValues request) {
    if (!read.isOutdated(current, environment.nodeId())) {
      return false;
    }
    if ((value == null || AttributeCodec.isImmutable(value))
        && Objects.equals(value, read.value())) {
      return true;
    }
    List<RequestValues> refused = request == null ? users.possibleRequests() : List.of(request);
    for (RequestValues each : refused) {
      each.conflict = field;
      each.hasNewSets = true;
    }
    if (request == null) {
      // The thread's next set of it may belong to other work.
      threads().forReading(environment.now()).remove(field);
    }
    if (refused.isEmpty()) {
      throw coder.refuseChange(field);
    }
    return true;
  }
}
