package dev.baton.core.internal.session;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.DeltaManager;
import dev.baton.core.DeltaSession;
import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.Serialization;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.live.SessionObserver;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.OwnershipRequest;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.storage.MemoryStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.core.internal.time.Ticker;
import java.io.Serializable;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/**
 * One of two managers that are wired straight to each other, and share a clock that tests advance.
 */
final class PairedNode implements Replicator {
  final SessionManager sessions;
  final DeltaManager manager;
  final List<ClusterMessage> sent = new CopyOnWriteArrayList<>();
  final List<String> events = new CopyOnWriteArrayList<>();
  final List<String> activationEvents = new CopyOnWriteArrayList<>();
  final List<List<String>> fetches = new CopyOnWriteArrayList<>();
  PairedNode other;

  volatile boolean inSync = true;
  volatile boolean reachable = true;
  volatile boolean overloaded;
  volatile boolean enoughCopies = true;
  volatile boolean hasLostPeer;
  volatile boolean alone;
  volatile boolean ownership;
  volatile long leaseEndTime = Long.MAX_VALUE;
  volatile boolean readsValuesAtEnd = true;
  volatile boolean wantsCreations = true;
  volatile boolean wantsChanges;
  volatile Consumer<LiveSession> onChange = session -> {};
  volatile int announcements;
  volatile CompletableFuture<Void> confirmation = CompletableFuture.completedFuture(null);

  private final AtomicLong micros;
  private final NodeEnvironment environment;
  private final Queue<ClusterMessage> inbox = new ConcurrentLinkedQueue<>();
  private final Queue<Runnable> pendingEvents = new ConcurrentLinkedQueue<>();

  private PairedNode(AtomicLong micros, long seed, boolean detectMutations) {
    this.micros = micros;
    Ticker ticker =
        new Ticker() {
          @Override
          public long micros() {
            return micros.incrementAndGet();
          }

          @Override
          public long wallMillis() {
            return 1_800_000_000_000L + micros.get() / 1000;
          }
        };
    ApplicationConfig application =
        new ApplicationConfig(
            "shop",
            new AttributeCodec(PairedNode.class.getClassLoader(), Serialization.AUTO, null),
            detectMutations,
            (name, value) -> !name.startsWith("local"),
            new Recorder());
    environment = NodeEnvironment.of(ticker, new Random(seed));
    sessions = new SessionManager(environment, application, this, pendingEvents::add);
    manager = sessions;
  }

  /** Returns one of a new pair. */
  static PairedNode pair(boolean detectMutations) {
    AtomicLong micros = new AtomicLong();
    PairedNode first = new PairedNode(micros, 1, detectMutations);
    first.other = new PairedNode(micros, 2, detectMutations);
    first.other.other = first;
    return first;
  }

  /** Returns one of a new pair that uses ownership. */
  static PairedNode owningPair() {
    PairedNode first = pair(true);
    first.ownership = true;
    first.other.ownership = true;
    return first;
  }

  /** Takes a store into use. Its background work runs with the listeners. */
  PairedNode withStore(MemoryStore store, boolean shared, PersistencePolicy policy) {
    StoreConfig persistence = new StoreConfig(store, "memory", shared, policy);
    sessions.persistence().open(persistence, pendingEvents::add, Runnable::run);
    return this;
  }

  /** Returns an empty node that takes this one's place in the pair, as after a crash. */
  PairedNode restart() {
    PairedNode next = new PairedNode(micros, micros.get(), true);
    next.other = other;
    other.other = next;
    return next;
  }

  /** Merges, runs the listeners, and does the store's work. */
  void work() {
    deliver();
    sessions.flushAccesses();
    sessions.persistence().work();
    deliver();
  }

  /** Makes a session with one attribute, and keeps no reference to it. */
  String create(String name, Object value) {
    var session = manager.createSession();
    session.setAttribute(name, value);
    manager.requestCompleted(session);
    return session.getId();
  }

  void request(String id, Consumer<DeltaSession> action) {
    var session = deliver().findSession(id);
    action.accept(session);
    manager.requestCompleted(session);
  }

  /** Starts a request as a container does. */
  SessionHandle open(String id) {
    deliver();
    return sessions.finder().find(id).openForRequest();
  }

  SessionHandle openOwning(String id) {
    SessionHandle handle = open(id);
    CompletableFuture<Boolean> granted = handle.acquire();
    settle();
    assertThat(granted).isCompletedWithValue(true);
    return handle;
  }

  /** Commits and closes a request. */
  CompletableFuture<Void> finish(SessionHandle handle) {
    CompletableFuture<Void> commit = handle.commit(CommitScope.ALL);
    settle();
    handle.close();
    settle();
    return commit;
  }

  /** Delivers to both nodes until nothing is on its way. */
  void settle() {
    while (hasMail() || other.hasMail()) {
      deliver();
      other.deliver();
    }
  }

  private boolean hasMail() {
    return !inbox.isEmpty() || !pendingEvents.isEmpty();
  }

  /** Lets time pass while both nodes run their timers. */
  void run(Duration time) {
    for (long left = time.toMillis(); left > 0; left -= 50) {
      settle();
      advance(Duration.ofMillis(50));
      sessions.ownership().tick();
      other.sessions.ownership().tick();
    }
    settle();
  }

  long time() {
    return environment.clock().next();
  }

  void advance(Duration time) {
    micros.addAndGet(time.toNanos() / 1000);
  }

  /** Merges what the other has sent, runs the listeners, and returns this node's manager. */
  DeltaManager deliver() {
    for (ClusterMessage message = inbox.poll(); message != null; message = inbox.poll()) {
      sessions.messageReceived(message);
    }
    for (Runnable event = pendingEvents.poll(); event != null; event = pendingEvents.poll()) {
      event.run();
    }
    return manager;
  }

  void loseMessages() {
    inbox.clear();
  }

  /** Returns what this node would send a peer that lacks the session. */
  Snapshot copy(String id) {
    return sessions.digestIndex().difference(id, 0).ready().get(0);
  }

  /** Changes a session's id in a request of its own, and returns the new one. */
  String changeId(String id) {
    DeltaSession session = manager.findSession(id);
    String newId = session.changeId();
    manager.requestCompleted(session);
    return newId;
  }

  /** Runs a request without first merging what the other node has sent. */
  void requestUnaware(String id, Consumer<DeltaSession> action) {
    DeltaSession session = manager.findSession(id);
    action.accept(session);
    manager.requestCompleted(session);
  }

  /** Lets both nodes merge each other's messages, and the messages that those cause. */
  void exchange() {
    while (!inbox.isEmpty() || !other.inbox.isEmpty()) {
      deliver();
      other.deliver();
    }
  }

  void sweep() {
    sessions.sweep(id -> true);
  }

  /** Reads an attribute in a request of its own. */
  Object read(String id, String name) {
    var session = deliver().findSession(id);
    try {
      return session.getAttribute(name);
    } finally {
      manager.requestCompleted(session);
    }
  }

  @Override
  public boolean isInSync() {
    return inSync;
  }

  @Override
  public boolean isAlone() {
    return alone;
  }

  @Override
  public boolean hasEnoughCopies() {
    return enoughCopies;
  }

  @Override
  public CompletableFuture<Void> publish(ClusterMessage message) {
    sent.add(message);
    other.inbox.add(message);
    return confirmation;
  }

  @Override
  public CompletableFuture<Boolean> fetch(List<String> ids) {
    fetches.add(ids);
    if (overloaded) {
      return CompletableFuture.failedFuture(new SessionUnavailableException("overloaded"));
    }
    for (String id : reachable ? ids : List.<String>of()) {
      DigestIndex theirs = other.sessions.digestIndex();
      DigestIndex.Difference difference =
          theirs.difference(id, sessions.digestIndex().fingerprint(id));
      difference.ready().forEach(sessions::merge);
      if (!difference.swapped().isEmpty()) {
        theirs
            .peerReads()
            .read(difference.swapped(), Long.MAX_VALUE, PeerReads.Purpose.FETCH)
            .join()
            .sessions()
            .forEach(sessions::merge);
      }
    }
    return CompletableFuture.completedFuture(reachable);
  }

  @Override
  public void announceSessions() {
    announcements++;
  }

  @Override
  public boolean mustRetainForLostPeer(SessionState state) {
    return hasLostPeer;
  }

  @Override
  public boolean isOwnershipInForce() {
    return ownership;
  }

  @Override
  public Duration sessionLockWait() {
    return Duration.ofMillis(500);
  }

  @Override
  public long leaseEndTime() {
    return inSync ? leaseEndTime : Long.MIN_VALUE;
  }

  @Override
  public boolean answers(long node) {
    return reachable;
  }

  @Override
  public void requestOwnership(long owner, OwnershipRequest request) {
    other.pendingEvents.add(() -> other.sessions.ownershipMessages().requested(request));
  }

  /** A value that is an activation listener. */
  static final class ActivationAwareValue implements Serializable {
    private static final long serialVersionUID = 1;
    int number;
    Object held;
    boolean passivated;
    boolean changesOnPassivation;
    transient Runnable onActivation;
    transient Runnable onPassivation;
  }

  private final class Recorder implements SessionObserver {
    @Override
    public boolean isActivationListener(Object value) {
      return value instanceof ActivationAwareValue;
    }

    @Override
    public void activate(LiveSession session, Object value) {
      activationEvents.add("activated");
      if (((ActivationAwareValue) value).onActivation != null) {
        ((ActivationAwareValue) value).onActivation.run();
      }
    }

    @Override
    public void passivate(LiveSession session, Object value) {
      ActivationAwareValue listener = (ActivationAwareValue) value;
      listener.passivated = listener.changesOnPassivation;
      if (listener.onPassivation != null) {
        listener.onPassivation.run();
      }
      activationEvents.add(
          session.fields().peek(Field.attribute("listener")) == value
              ? "passivated"
              : "another instance");
    }

    @Override
    public void dropped(LiveSession session, String name, Object value) {
      activationEvents.add("dropped " + name);
    }

    @Override
    public boolean readsValuesAtEnd() {
      return readsValuesAtEnd;
    }

    @Override
    public boolean wantsCreations() {
      return wantsCreations;
    }

    @Override
    public boolean wantsChanges() {
      return wantsChanges;
    }

    @Override
    public void created(LiveSession session, SessionState state) {
      events.add("created");
    }

    @Override
    public void changed(LiveSession session, SessionState before, SessionState after) {
      onChange.accept(session);
    }

    @Override
    public void renamed(LiveSession session, String oldId, String newId) {
      events.add("renamed");
    }

    @Override
    public void ended(LiveSession session, boolean decidedHere) {
      events.add("ended " + session.fields().names(Field.Kind.ATTRIBUTE));
    }
  }
}
