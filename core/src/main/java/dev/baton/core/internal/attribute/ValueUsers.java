package dev.baton.core.internal.attribute;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.concurrent.Threads;
import dev.baton.core.internal.ownership.RequestEffect;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Tracks which requests are using which values of one session, and keeps a value's passivation
 * callbacks and its users apart.
 */
public final class ValueUsers {

  /** How long either waits for the other, which may need a lock that the waiting thread holds. */
  private static final Duration WAIT_LIMIT = Duration.ofSeconds(1);

  private final Replica replica;

  @GuardedBy("replica")
  private final List<RequestValues> requests = new ArrayList<>(0);

  ValueUsers(Replica replica) {
    this.replica = replica;
  }

  RequestValues open(
      boolean anonymous,
      Collection<CachedAttribute> cachedValues,
      Predicate<CachedAttribute> inherited) {
    RequestValues opened = new RequestValues(anonymous);
    synchronized (replica) {
      if (anonymous) {
        // Anonymous requests cannot be told apart when they end, so each must stand for the others.
        for (RequestValues other : requests) {
          if (other.anonymous) {
            other.unattributed.values().stream()
                .filter(inherited)
                .forEach(cached -> opened.unattributed.put(cached.field, cached));
          }
        }
        for (CachedAttribute cached : cachedValues) {
          if (cached.dirty && inherited.test(cached) && !anyRequest(other -> other.owns(cached))) {
            opened.unattributed.put(cached.field, cached);
          }
        }
      }
      requests.add(opened);
    }
    return opened;
  }

  /** From now on, the uses of an anonymous request's own thread name it. */
  public void identify(RequestValues request) {
    synchronized (replica) {
      request.longRunning = false;
      request.spansThreads =
          request.unattributed.keySet().stream()
              .anyMatch(field -> field.kind() == Field.Kind.ATTRIBUTE);
      request.anonymous = false;
    }
  }

  /** Returns false if the request was marked already. */
  public boolean markAsync(RequestValues request) {
    synchronized (replica) {
      boolean first = !request.async;
      request.async = true;
      request.spansThreads = true;
      request.longRunning = true;
      return first;
    }
  }

  public void markStreaming(RequestValues request) {
    synchronized (replica) {
      request.longRunning = true;
    }
  }

  public void markReplied(RequestValues request) {
    synchronized (replica) {
      request.replied = true;
    }
  }

  void markReturned(RequestValues request) {
    synchronized (replica) {
      request.returned = true;
      if (requests.size() > 1) {
        replica.notifyAll();
      }
    }
  }

  void close(RequestValues request) {
    synchronized (replica) {
      markReturned(request);
      requests.remove(request);
    }
  }

  /** Records a use of the first value. Whoever has it can also change those that it refers to. */
  void addWithTargets(List<CachedAttribute> reached, @Nullable RequestValues user) {
    add(reached.get(0), user);
    for (int i = 1; i < reached.size(); i++) {
      if (reached.get(i).watched) {
        addIndirectly(reached.get(i), user);
      }
    }
  }

  /** Records a use by a request, or by a thread whose request, if it has one, is unknown. */
  private void add(CachedAttribute cached, @Nullable RequestValues user) {
    synchronized (replica) {
      cached.handOuts++;
      if (cached.dirty) {
        (user == null ? requests : List.of(user)).forEach(request -> request.hasNewSets = true);
      }
      if (user != null) {
        user.addOwn(cached);
      } else {
        requests.forEach(request -> request.addUnattributed(cached));
      }
    }
  }

  /** Records that an outdated instance was set again. It must not displace the current one. */
  void addOutdated(CachedAttribute cached) {
    synchronized (replica) {
      for (RequestValues request : requests) {
        request.hasNewSets |= request.holds(cached) || request.displaced.contains(cached);
      }
    }
  }

  /** Records a use that follows from another. It never displaces the request's own instance. */
  private void addIndirectly(CachedAttribute cached, @Nullable RequestValues user) {
    synchronized (replica) {
      if (user != null && user.own.getOrDefault(cached.field, cached) != cached) {
        cached.handOuts++;
        user.unattributed.put(cached.field, cached);
      } else {
        add(cached, user);
      }
    }
  }

  /** Has a request check a value that it never asked for, and so must not wait for or fail over. */
  void addUnasked(CachedAttribute cached, @Nullable RequestValues user) {
    synchronized (replica) {
      (user == null ? requests : List.of(user))
          .forEach(request -> request.unattributed.put(cached.field, cached));
    }
  }

  /** A value that is set on this node replaces every request's instance, as in one Tomcat. */
  void replace(CachedAttribute cached) {
    synchronized (replica) {
      for (RequestValues request : requests) {
        request.own.replace(cached.field, cached);
        request.unattributed.replace(cached.field, cached);
      }
    }
  }

  /** Returns the requests that a thread which names none may be working for. */
  List<RequestValues> possibleRequests() {
    synchronized (replica) {
      List<RequestValues> opened =
          requests.stream()
              .filter(request -> request.anonymous && request.wasOpenedByCurrentThread())
              .toList();
      return !opened.isEmpty()
          ? opened
          : requests.stream().filter(request -> request.anonymous || request.spansThreads).toList();
    }
  }

  /** Returns the entry of an instance that a request has used; any request, if none is given. */
  @SuppressWarnings("ReferenceEquality")
  @Nullable CachedAttribute entryOf(Field field, Object value, @Nullable RequestValues user) {
    synchronized (replica) {
      for (RequestValues request : user == null ? requests : List.of(user)) {
        List<@Nullable CachedAttribute> held = new ArrayList<>(request.displaced);
        held.add(request.own.get(field));
        held.add(request.unattributed.get(field));
        for (CachedAttribute cached : held) {
          if (cached != null && cached.field.equals(field) && cached.value == value) {
            return cached;
          }
        }
      }
      return null;
    }
  }

  /** A write may carry changes of the other requests that use its values. They share its fate. */
  public void sent(
      List<Register> registers,
      CompletableFuture<Void> confirmation,
      @Nullable RequestValues sender) {
    synchronized (replica) {
      for (RequestValues request : requests) {
        if (request != sender && registers.stream().map(Register::field).anyMatch(request::uses)) {
          CompletableFuture<Void> earlier = request.sentByOthers;
          boolean confirmed =
              earlier == null || (earlier.isDone() && !earlier.isCompletedExceptionally());
          request.sentByOthers =
              confirmed ? confirmation : CompletableFuture.allOf(earlier, confirmation);
        }
      }
    }
  }

  /** Records whose change a write carries, as far as that can be told. */
  void noteChange(CachedAttribute cached, @Nullable RequestValues sender) {
    synchronized (replica) {
      boolean shared = cached.usedInBackground;
      for (RequestValues request : requests) {
        if (request != sender && request.owns(cached)) {
          shared = true;
          request.effect =
              request.effect == RequestEffect.NONE ? RequestEffect.UNKNOWN : request.effect;
        }
      }
      if (sender != null && sender.effect != RequestEffect.CHANGED) {
        sender.effect =
            sender.dependsOn(cached) && (!shared || sender.spansThreads)
                ? RequestEffect.CHANGED
                : RequestEffect.UNKNOWN;
      }
    }
  }

  /** Makes anonymous requests that cannot be told apart share their values and their refusal. */
  public void pool(List<RequestValues> candidates) {
    synchronized (replica) {
      RequestValues first = candidates.get(0);
      List<RequestValues> others = candidates.subList(1, candidates.size());
      others.forEach(first::standFor);
      others.forEach(other -> other.standFor(first));
    }
  }

  List<RequestValues> all() {
    synchronized (replica) {
      return List.copyOf(requests);
    }
  }

  boolean isHeldByAnother(CachedAttribute cached, @Nullable RequestValues user) {
    return anyRequest(request -> request != user && request.holds(cached));
  }

  /** Whether a request holds the value, even one that only has its last check left. */
  boolean isHeld(CachedAttribute cached) {
    return anyRequest(request -> request.holds(cached));
  }

  /** Whether a request's application code may be reading or changing the value. */
  boolean isInUse(CachedAttribute cached) {
    return anyRequest(request -> !request.returned && request.holds(cached));
  }

  /** Whether a client will wait for the value's changes. */
  boolean isAwaited(CachedAttribute cached) {
    return anyRequest(request -> !request.replied && request.holds(cached));
  }

  /** Whether a request matches that will soon end, and then check its values itself. */
  boolean anyShortRequest(Predicate<RequestValues> test) {
    return anyRequest(request -> !request.returned && !request.longRunning && test.test(request));
  }

  private boolean anyRequest(Predicate<RequestValues> test) {
    synchronized (replica) {
      for (RequestValues request : requests) {
        if (test.test(request)) {
          return true;
        }
      }
      return false;
    }
  }

  /**
   * Runs a value's callbacks unless it is in use, and returns whether they ran.
   *
   * @param wait whether to wait for its users to finish
   */
  boolean runIfUnused(CachedAttribute cached, boolean wait, Runnable callbacks) {
    BooleanSupplier unused = () -> cached.callbackThread == null && !isInUse(cached);
    synchronized (replica) {
      if (!(wait ? await(unused) : unused.getAsBoolean())) {
        return false;
      }
      cached.callbackThread = Thread.currentThread();
    }
    try {
      callbacks.run();
      return true;
    } finally {
      synchronized (replica) {
        cached.callbackThread = null;
        replica.notifyAll();
      }
    }
  }

  /** Waits until a value has been activated again. It releases the session lock meanwhile. */
  void awaitCallbacks(@Nullable CachedAttribute cached) {
    if (cached != null
        && cached.callbackThread != null
        && cached.callbackThread != Thread.currentThread()) {
      await(() -> cached.callbackThread == null);
    }
  }

  private boolean await(BooleanSupplier condition) {
    return Threads.await(replica, condition, WAIT_LIMIT);
  }
}
