package dev.baton.core.internal.attribute;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.ownership.ReadSet;
import dev.baton.core.internal.ownership.ReadSet.Read;
import dev.baton.core.internal.ownership.ThreadReads;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Matches each set of one session's attributes with the read that it may be based on. In-place
 * changes need no record, since an instance knows its version. Its methods need the session lock.
 */
final class ConflictDetector {
  /** Half are the first that are still alive, since long-lived code tends to keep those. */
  private static final int MAX_OUTDATED = 16;

  private record Outdated(Field field, WeakReference<Object> instance) {}

  private final NodeEnvironment environment;
  private final BooleanSupplier ownershipInForce;
  private final ValueUsers users;
  private final ValueCoder coder;

  /** Created at the first use that names no request. */
  private @Nullable ThreadReads threads;

  /** Instances that code may have kept, and that another node's write has displaced. */
  private List<Outdated> outdated = List.of();

  /** The last read over which a set outside requests was refused. */
  private @Nullable Read refused;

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
      // Asynchronous code may read on one thread and set on another. This thread may have nothing
      // to do with the request, so its read must not hide an older one.
      for (RequestValues possible : users.possibleRequests()) {
        if (possible.spansThreads && possible.reads.get(field) == null) {
          possible.reads.put(field, read);
        }
      }
    }
  }

  /** An entry is about to be replaced by one for the current register. */
  void displacing(@Nullable CachedAttribute cached, @Nullable Register current) {
    Object value = cached == null ? null : cached.value;
    if (cached == null
        || value == null
        || !cached.watched
        || cached.handOuts == 0
        || cached.isCurrent(current)
        || !isOn()
        || isOutdated(cached.field, value)) {
      return;
    }
    List<Outdated> alive = new ArrayList<>(outdated);
    alive.removeIf(each -> each.instance.refersTo(null));
    if (alive.size() == MAX_OUTDATED) {
      alive.remove(MAX_OUTDATED / 2);
    }
    alive.add(new Outdated(cached.field, new WeakReference<>(value)));
    outdated = alive;
  }

  private boolean isOutdated(Field field, Object value) {
    return outdated.stream()
        .anyMatch(each -> each.field.equals(field) && each.instance.refersTo(value));
  }

  /** Whether the caller is not a request, and so may have read a value any time ago. */
  boolean isOutsideRequests(@Nullable RequestValues request) {
    return request == null
        && users.possibleRequests().stream().noneMatch(RequestValues::wasOpenedByCurrentThread);
  }

  /** Returns the read that a set by this caller may depend on, or null if there is none. */
  @SuppressWarnings("ReferenceEquality")
  @Nullable Read readBeforeSet(Field field, @Nullable RequestValues request) {
    if (request != null) {
      return request.reads.get(field);
    }
    ReadSet own = threads == null ? null : threads.ofCurrentThread(environment.now());
    Read read = own == null ? null : own.get(field);
    // A thread without a request of its own may be working for any.
    for (RequestValues possible :
        isOutsideRequests(null) ? users.all() : users.possibleRequests()) {
      Read theirs = possible.reads.get(field);
      read = (read != null || theirs == refused) ? read : theirs;
    }
    return read;
  }

  /**
   * Returns whether a set must be dropped, because another node has changed what it was based on.
   * Unless it merely repeats the value that was read, its request is then refused.
   *
   * @throws SessionUnavailableException if the caller is not known to be a request
   */
  @SuppressWarnings("ReferenceEquality")
  boolean rejectsSet(
      Field field,
      @Nullable Object value,
      @Nullable Read read,
      @Nullable Register current,
      @Nullable RequestValues request) {
    if (read != null && read.isOutdated(current, environment.nodeId())) {
      if ((value == null || AttributeCodec.isImmutable(value))
          && Objects.equals(value, read.value())
          && isCallersOwn(field, read, request)) {
        return true;
      }
    } else if (value == null
        || outdated.isEmpty()
        || !isOutsideRequests(request)
        || !isOutdated(field, value)) {
      return false;
    }
    if (!isOutsideRequests(request)) {
      (request == null ? users.possibleRequests() : List.of(request))
          .forEach(each -> each.refuse(field));
      return true;
    }
    // The next set of it may belong to other work, and must not fail over the same read.
    threads().forReading(environment.now()).remove(field);
    refused = read;
    for (RequestValues possible : users.possibleRequests()) {
      if (read != null && possible.reads.get(field) == read) {
        possible.refuse(field);
        possible.reads.remove(field);
      }
    }
    throw coder.refuseChange(field);
  }

  @SuppressWarnings("ReferenceEquality")
  private boolean isCallersOwn(Field field, Read read, @Nullable RequestValues request) {
    ReadSet own = threads().ofCurrentThread(environment.now());
    return !isOutsideRequests(request) || (own != null && own.get(field) == read);
  }
}
