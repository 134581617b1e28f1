package dev.baton.runtime.internal.node;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.live.SessionObserver;
import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.runtime.internal.settings.Settings;
import dev.baton.runtime.internal.store.StoreFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The hidden applications that hold a node's sign-in tokens. All versions of a parallel deployment
 * share one, so that a new version signs nobody out. It contains only strings, and so needs no
 * version's class loader.
 */
final class TokenApplications {
  private final PeerTopology topology;

  /** One entry for each version that uses a token application. */
  @GuardedBy("this")
  private final List<ReplicatedSessions> uses = new ArrayList<>();

  TokenApplications(PeerTopology topology) {
    this.topology = topology;
  }

  /** The name goes to peers and into stores, so it cannot change. */
  static String nameFor(String application) {
    return application.split("##", 2)[0] + " (sign-in tokens)";
  }

  synchronized ReplicatedSessions acquire(
      String application, Settings settings, PersistencePolicy ofSessions, StoreFactory stores) {
    String name = nameFor(application);
    ReplicatedSessions tokens =
        uses.stream()
            .filter(open -> open.sessions().name().equals(name))
            .findAny()
            .orElseGet(() -> open(name, settings, ofSessions, stores));
    uses.add(tokens);
    return tokens;
  }

  private ReplicatedSessions open(
      String name, Settings settings, PersistencePolicy ofSessions, StoreFactory stores) {
    // Tokens are small, so they are never swapped out.
    PersistencePolicy persistence = new PersistencePolicy();
    persistence.saveOnRestart = ofSessions.saveOnRestart;
    persistence.maxIdleBackup = ofSessions.maxIdleBackup >= 0 ? 0 : -1;
    ClassLoader loader = TokenApplications.class.getClassLoader();
    AttributeCodec codec = settings.codec(loader, Set.of());
    return topology.open(
        new ApplicationConfig(name, codec, false, (key, value) -> true, SessionObserver.NONE),
        settings.policy().withoutOwnership(),
        stores.create(settings.store(), name, persistence),
        loader);
  }

  synchronized void release(@Nullable ReplicatedSessions tokens) {
    if (tokens != null && uses.remove(tokens) && !uses.contains(tokens)) {
      tokens.close();
    }
  }
}
