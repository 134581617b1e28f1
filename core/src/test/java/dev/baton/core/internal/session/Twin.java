package dev.baton.core.internal.session;

import dev.baton.core.DeltaManager;
import dev.baton.core.DeltaSession;
import dev.baton.core.internal.api.EmbeddedManager;
import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.Serialization;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.SessionState;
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

/** One of two managers that are wired straight to each other, and share a clock that tests turn. */
final class Twin implements Replicator {
  final SessionManager sessions;
  final DeltaManager manager;
  final List<ClusterMessage> sent = new CopyOnWriteArrayList<>();
  final List<String> events = new CopyOnWriteArrayList<>();
  final List<String> moves = new CopyOnWriteArrayList<>();
  final List<List<String>> asked = new CopyOnWriteArrayList<>();
  Twin other;

  volatile boolean inStep = true;
  volatile boolean reachable = true;
  volatile boolean enoughCopies = true;
  volatile boolean owed;
  volatile boolean alone;
  volatile boolean wantsLastValues = true;
  volatile boolean wantsCreations = true;
  volatile boolean wantsChanges;
  volatile int offers;
  volatile CompletableFuture<Void> confirmation = CompletableFuture.completedFuture(null);

  private final AtomicLong micros;
  private final Queue<ClusterMessage> inbox = new ConcurrentLinkedQueue<>();
  private final Queue<Runnable> pendingEvents = new ConcurrentLinkedQueue<>();

  private Twin(AtomicLong micros, long seed, boolean detectMutations) {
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
            new AttributeCodec(Twin.class.getClassLoader(), Serialization.AUTO, null),
            detectMutations,
            (name, value) -> !name.startsWith("local"),
            new Recorder());
    sessions =
        new SessionManager(
            NodeEnvironment.of(ticker, new Random(seed)), application, this, pendingEvents::add);
    manager = new EmbeddedManager(sessions, () -> {});
  }

  /** Returns one of a new pair. */
  static Twin pair(boolean detectMutations) {
    AtomicLong micros = new AtomicLong();
    Twin first = new Twin(micros, 1, detectMutations);
    first.other = new Twin(micros, 2, detectMutations);
    first.other.other = first;
    return first;
  }

  /** Takes a store into use. Its background work runs with the listeners. */
  Twin storing(MemoryStore store, boolean shared, PersistencePolicy policy) {
    StoreConfig persistence = new StoreConfig(store, "memory", shared, policy);
    sessions.persistence().open(persistence, pendingEvents::add, Runnable::run);
    return this;
  }

  /** Returns an empty node that takes this one's place in the pair, as after a crash. */
  Twin successor() {
    Twin next = new Twin(micros, micros.get(), true);
    next.other = other;
    other.other = next;
    return next;
  }

  /** Merges, runs the listeners, and lets the store's thread have its turn. */
  void work() {
    caughtUp();
    sessions.flushAccesses();
    sessions.persistence().work();
    caughtUp();
  }

  /** Makes a session with one attribute, and keeps no reference to it. */
  String create(String name, Object value) {
    var session = manager.createSession();
    session.setAttribute(name, value);
    manager.requestCompleted(session);
    return session.getId();
  }

  void request(String id, Consumer<DeltaSession> action) {
    var session = caughtUp().findSession(id);
    action.accept(session);
    manager.requestCompleted(session);
  }

  void pass(Duration time) {
    micros.addAndGet(time.toNanos() / 1000);
  }

  /** Merges what the other has sent, runs the listeners, and returns this node's manager. */
  DeltaManager caughtUp() {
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

  void sweep() {
    sessions.sweep(id -> true);
  }

  /** Reads an attribute in a request of its own. */
  Object read(String id, String name) {
    var session = caughtUp().findSession(id);
    try {
      return session.getAttribute(name);
    } finally {
      manager.requestCompleted(session);
    }
  }

  @Override
  public boolean isInSync() {
    return inStep;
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
  public CompletableFuture<Boolean> refresh(List<String> ids) {
    asked.add(ids);
    for (String id : reachable ? ids : List.<String>of()) {
      DigestIndex theirs = other.sessions.digestIndex();
      DigestIndex.Difference news = theirs.difference(id, sessions.digestIndex().fingerprint(id));
      news.ready().forEach(sessions::merge);
      if (!news.swapped().isEmpty()) {
        theirs.read(news.swapped(), Long.MAX_VALUE).join().sessions().forEach(sessions::merge);
      }
    }
    return CompletableFuture.completedFuture(reachable);
  }

  @Override
  public void announceSessions() {
    offers++;
  }

  @Override
  public boolean mustRetainForLostPeer(SessionState state) {
    return owed;
  }

  /** A value that asks to be told of its moves. */
  static final class Traveller implements Serializable {
    private static final long serialVersionUID = 1;
    int number;
    boolean packed;
    boolean packs;
    transient Runnable onActivation;
  }

  private final class Recorder implements SessionObserver {
    @Override
    public boolean hearsMoves(Object value) {
      return value instanceof Traveller;
    }

    @Override
    public void activate(LiveSession session, Object value) {
      moves.add("activated");
      if (((Traveller) value).onActivation != null) {
        ((Traveller) value).onActivation.run();
      }
    }

    @Override
    public void passivate(LiveSession session, Object value) {
      Traveller traveller = (Traveller) value;
      traveller.packed = traveller.packs;
      moves.add(session.peek(Field.attribute("traveller")) == value ? "passivated" : "stranger");
    }

    @Override
    public void dropped(LiveSession session, String name, Object value) {
      moves.add("dropped " + name);
    }

    @Override
    public boolean wantsLastValues() {
      return wantsLastValues;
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
    public void renamed(LiveSession session, String oldId, String newId) {
      events.add("renamed");
    }

    @Override
    public void ended(LiveSession session, boolean decidedHere) {
      events.add("ended " + session.names(Field.Kind.ATTRIBUTE));
    }
  }
}
