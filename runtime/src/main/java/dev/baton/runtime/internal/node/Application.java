package dev.baton.runtime.internal.node;

import dev.baton.core.internal.replica.SessionLock;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.runtime.internal.settings.Settings;
import dev.baton.runtime.internal.signin.SignInTokens;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One web application on a node: its sessions, and its sign-in tokens if it has any. */
public final class Application {
  final @Nullable ReplicatedSessions tokenRecords;
  private final Settings settings;
  private final ReplicatedSessions replication;
  private final @Nullable SignInTokens tokens;
  private final List<ReplicatedSessions> sessionsAndTokens;

  Application(
      Settings settings,
      ReplicatedSessions replication,
      @Nullable ReplicatedSessions tokenRecords) {
    this.settings = settings;
    this.replication = replication;
    this.tokenRecords = tokenRecords;
    this.tokens =
        tokenRecords == null
            ? null
            : new SignInTokens(tokenRecords.sessions(), settings.signIn().lifetime());
    this.sessionsAndTokens =
        tokenRecords == null ? List.of(replication) : List.of(replication, tokenRecords);
  }

  public String name() {
    return sessions().name();
  }

  /** Whether the two are versions of one application, in a parallel deployment. */
  public boolean isVersionOf(Application other) {
    return TokenApplications.nameFor(name()).equals(TokenApplications.nameFor(other.name()));
  }

  public Settings settings() {
    return settings;
  }

  public SessionManager sessions() {
    return replication.sessions();
  }

  public ReplicatedSessions replication() {
    return replication;
  }

  /** Null unless {@code staySignedIn} is on. */
  public @Nullable SignInTokens tokens() {
    return tokens;
  }

  public int tokenCount() {
    return tokenRecords == null ? 0 : tokenRecords.sessions().getActiveSessions();
  }

  public int pendingWrites() {
    return sessionsAndTokens.stream()
        .mapToInt(each -> each.sessions().persistence().pendingWrites())
        .sum();
  }

  public OwnershipState ownership() {
    if (settings.policy().sessionLock() == SessionLock.OFF) {
      return OwnershipState.OFF;
    }
    return replication.replicator.isOwnershipInForce()
        ? OwnershipState.ON
        : OwnershipState.SUSPENDED;
  }

  public boolean isReady() {
    return sessionsAndTokens.stream().allMatch(each -> each.replicator.isReady());
  }

  public boolean isSafeToStop() {
    return sessionsAndTokens.stream().allMatch(each -> each.replicator.isSafeToStop());
  }

  /**
   * Returns once this node has all the sessions and tokens that its responsive peers have.
   *
   * @throws dev.baton.core.SessionUnavailableException if that takes too long
   */
  public void repairNow() {
    sessionsAndTokens.forEach(ReplicatedSessions::awaitRepair);
  }

  /**
   * Expires idle sessions and tokens and collects tombstones, on this thread.
   *
   * @param ownOnly whether to leave each session to the one node that owns its id
   */
  public void sweep(boolean ownOnly) {
    sessions().sweep(id -> !ownOnly || replication.replicator.owns(id));
    if (tokenRecords != null) {
      tokenRecords.sessions().sweep(id -> true);
    }
  }
}
