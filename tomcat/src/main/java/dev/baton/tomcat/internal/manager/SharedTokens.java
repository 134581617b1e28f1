package dev.baton.tomcat.internal.manager;

import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.core.internal.session.SessionObserver;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.runtime.internal.node.Deployment;
import dev.baton.runtime.internal.node.Node;
import dev.baton.runtime.internal.settings.Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The hidden applications that hold a node's "stay signed in" tokens. The versions of a parallel
 * deployment share one, so that a new version signs nobody out. It holds strings alone, and no
 * version's class loader.
 */
final class SharedTokens {
  private final Node node;

  /** One entry for each version that uses a deployment. Guarded by this. */
  private final List<Deployment> uses = new ArrayList<>();

  SharedTokens(Node node) {
    this.node = node;
  }

  synchronized Deployment acquire(
      String unversionedName, Settings settings, Function<String, @Nullable StoreConfig> store) {
    String name = unversionedName + " (sign-in tokens)";
    Deployment tokens =
        uses.stream()
            .filter(open -> open.sessions().name().equals(name))
            .findAny()
            .orElseGet(() -> deploy(name, settings, store.apply(name)));
    uses.add(tokens);
    return tokens;
  }

  private Deployment deploy(String name, Settings settings, @Nullable StoreConfig persistence) {
    ClassLoader loader = SharedTokens.class.getClassLoader();
    ApplicationConfig application =
        new ApplicationConfig(
            name,
            settings.codec(loader, Set.of()),
            false,
            (attribute, value) -> true,
            SessionObserver.NONE);
    return node.deploy(application, settings.policy(), persistence, loader);
  }

  synchronized void release(Deployment tokens) {
    if (uses.remove(tokens) && !uses.contains(tokens)) {
      tokens.close();
    }
  }
}
