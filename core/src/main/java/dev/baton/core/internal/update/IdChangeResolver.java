package dev.baton.core.internal.update;

import dev.baton.core.internal.replica.LineageIndex;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replica.Phase;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.replica.SessionLifetime;
import dev.baton.core.internal.replica.SwappedSession;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Lineage;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Resolves what other nodes did to a session without knowing that its id had changed. A merge sees
 * only one id, so these rules are applied afterwards, and their results are published as changes.
 *
 * <ol>
 *   <li>A logout under any id ends all of them.
 *   <li>Of two ids that are both active, the later one stays. It gets nothing from the other, which
 *       may hold another user's login.
 *   <li>Writes to a former id go to the id that descends from it, with their stamps.
 * </ol>
 *
 * <p>States may arrive in any order. Writes whose new id has yet to arrive wait here, in memory.
 */
final class IdChangeResolver {

  private static final Comparator<Member> BY_AGE =
      Comparator.comparingLong(Member::generation).thenComparing(Member::id);

  /** One id of a session. The state of one that is swapped out has only its times. */
  private record Member(Snapshot snapshot, Phase phase) {
    String id() {
      return snapshot.id();
    }

    SessionState state() {
      return snapshot.state();
    }

    long generation() {
      return state().generation();
    }
  }

  private final NodeEnvironment environment;
  private final ReplicaTable table;
  private final LineageIndex index;
  private final Consumer<Snapshot> mergeAndPublish;

  /**
   * By origin and former id: writes that have yet to reach the current id, which repair may bring
   * later. There is at most one entry for each tombstone, and it goes when that does.
   */
  private final ConcurrentMap<Long, Map<String, Snapshot>> undelivered = new ConcurrentHashMap<>();

  IdChangeResolver(
      NodeEnvironment environment, ReplicaTable table, Consumer<Snapshot> mergeAndPublish) {
    this.environment = environment;
    this.table = table;
    this.index = table.lineages();
    this.mergeAndPublish = mergeAndPublish;
  }

  /** Takes a state that has lost to the tombstone of an id change. */
  void forward(Snapshot lost, SessionState tombstone) {
    long origin = Lineage.inheritedOrigin(tombstone);
    undelivered.compute(
        origin,
        (key, known) -> {
          Map<String, Snapshot> byId = known != null ? known : new ConcurrentHashMap<>();
          byId.merge(lost.id(), lost, IdChangeResolver::union);
          return byId;
        });
    index.markUnresolved(origin);
  }

  private static Snapshot union(Snapshot one, Snapshot other) {
    long accessedMillis = Math.max(one.accessedMillis(), other.accessedMillis());
    return new Snapshot(one.id(), one.state().merge(other.state()), accessedMillis);
  }

  /** Notes a state from elsewhere, which may be the one that some writes have been waiting for. */
  void merged(Snapshot incoming) {
    SessionState state = incoming.state();
    if (!undelivered.isEmpty() && (state.isTombstone() || state.isComplete())) {
      long origin = Lineage.origin(incoming.id(), state);
      if (undelivered.containsKey(origin)) {
        index.markUnresolved(origin);
      }
    }
  }

  /** Applies the rules wherever that is due. The caller holds no session lock. */
  void resolve() {
    if (index.hasUnresolved()) {
      // A caller must not go on, and perhaps acknowledge a write, while another does its work.
      synchronized (this) {
        index.drain(this::keepLogout, this::resolve);
      }
    }
  }

  /** A new session has taken the id of a logout, which must still end the old one's other ids. */
  private void keepLogout(Snapshot logout) {
    SessionState state = logout.state();
    String id = Lineage.substituteId(Lineage.origin(logout.id(), state));
    SessionState copy = Lineage.logoutOf(logout, state.generation(), state.number(Field.END));
    mergeAndPublish.accept(new Snapshot(id, copy, logout.accessedMillis()));
  }

  private void resolve(long origin) {
    List<Member> members = index.current(origin).stream().map(this::member).toList();
    List<Member> live = members.stream().filter(each -> each.state().isComplete()).toList();
    Member logout =
        members.stream().filter(each -> Lineage.isLogout(each.state())).findFirst().orElse(null);
    if (logout != null) {
      undelivered.remove(origin);
      for (Member member : live) {
        end(member, Lineage.logoutOf(logout.snapshot, member.generation(), keepMillis(member)));
      }
      return;
    }
    Member latest =
        live.stream().filter(each -> each.phase == Phase.ACTIVE).max(BY_AGE).orElse(null);
    for (Member member : live) {
      if (latest != null && BY_AGE.compare(member, latest) < 0) {
        SessionState tombstone = Lineage.overtaken(origin, member.generation(), keepMillis(member));
        // Ending it is no access. Its writes may yet be forwarded, and take this time along.
        mergeAndPublish.accept(
            new Snapshot(member.id(), tombstone, member.snapshot.accessedMillis()));
      }
    }
    for (Snapshot lost : List.copyOf(undelivered.getOrDefault(origin, Map.of()).values())) {
      Member target = descendant(origin, lost, live);
      if (target != null) {
        forget(origin, lost);
        SessionState writes = Lineage.carryToNextId(lost.state(), target.generation());
        mergeAndPublish.accept(new Snapshot(target.id(), writes, lost.accessedMillis()));
      }
    }
  }

  private Member member(Replica replica) {
    return table.computeWithLock(
        replica,
        () -> {
          SwappedSession swapped = replica.swapped();
          SessionState state = swapped == null ? replica.state() : swapped.summary();
          return new Member(replica.snapshot(state, environment.now()), replica.phase());
        });
  }

  private static long keepMillis(Member member) {
    return SessionLifetime.longestMillis(member.state());
  }

  private void end(Member member, SessionState tombstone) {
    mergeAndPublish.accept(new Snapshot(member.id(), tombstone, environment.now()));
  }

  /** Follows the tombstones of id changes. Returns null unless they lead to a live session. */
  private @Nullable Member descendant(long origin, Snapshot lost, List<Member> live) {
    long generation = lost.state().generation();
    Set<Long> visited = new HashSet<>();
    while (visited.add(generation)) {
      List<Replica> former = index.former(origin, generation);
      if (former.isEmpty()) {
        return null;
      }
      generation = Lineage.next(former.get(0).state());
      for (Member member : live) {
        if (member.generation() == generation) {
          return member;
        }
      }
    }
    return null;
  }

  /** Drops the writes whose tombstones are gone. The caller holds no session lock. */
  void collect() {
    undelivered.forEach(
        (origin, byId) -> {
          for (Snapshot lost : byId.values()) {
            if (index.former(origin, lost.state().generation()).isEmpty()) {
              forget(origin, lost);
            }
          }
        });
  }

  private void forget(long origin, Snapshot lost) {
    undelivered.computeIfPresent(
        origin,
        (key, byId) -> {
          byId.remove(lost.id(), lost);
          return byId.isEmpty() ? null : byId;
        });
  }
}
