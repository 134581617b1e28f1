package dev.baton.tomcat.internal.manager;

import dev.baton.core.internal.session.Application;
import dev.baton.replication.internal.node.Deployment;
import dev.baton.replication.internal.node.Node;
import dev.baton.replication.internal.settings.Settings;
import dev.baton.tomcat.internal.request.RequestHooks;
import dev.baton.tomcat.internal.session.ReplicationEvents;
import dev.baton.tomcat.internal.session.TomcatSessions;
import java.io.IOException;
import java.util.Set;
import org.apache.catalina.Context;
import org.jspecify.annotations.Nullable;

/** What a manager holds between its start and its stop. */
public record RunningApplication(
    Node node, Deployment deployment, TomcatSessions sessions, RequestHooks hooks) {

  /** Attributes in which Tomcat keeps things that belong to one node. */
  private static final Set<String> LOCAL_ATTRIBUTES =
      Set.of(
          "org.apache.catalina.valves.CrawlerSessionManagerValve", "javax.security.auth.subject");

  /** What Tomcat itself puts into sessions, which a {@code serialFilter} need not list. */
  private static final Set<String> TOMCAT_CLASSES =
      Set.of(
          "org.apache.catalina.realm.GenericPrincipal",
          "org.apache.catalina.realm.GenericPrincipal$SerializablePrincipal",
          "org.apache.catalina.authenticator.SavedRequest",
          "org.apache.tomcat.util.buf.AbstractChunk",
          "org.apache.tomcat.util.buf.ByteChunk",
          "org.apache.tomcat.websocket.server.WsHttpSessionBindingListener",
          "jakarta.servlet.http.Cookie");

  public static RunningApplication start(ConfiguredManager manager, Settings settings)
      throws IOException {
    Context context = manager.getContext();
    ClassLoader loader = context.getLoader().getClassLoader();
    TomcatSessions sessions = new TomcatSessions(manager);
    Application application =
        new Application(
            manager.getName(),
            settings.codec(loader, TOMCAT_CLASSES),
            settings.detectMutations(),
            (name, value) ->
                !LOCAL_ATTRIBUTES.contains(name) && manager.willAttributeDistribute(name, value),
            new ReplicationEvents(sessions, manager));
    Node node = SharedNode.acquire(settings.node());
    Deployment deployment = null;
    try {
      deployment = node.deploy(application, settings.policy(), loader);
      sessions.connect(deployment.sessions());
      return new RunningApplication(
          node, deployment, sessions, RequestHooks.install(context, sessions, manager.takeover));
    } catch (RuntimeException e) {
      close(deployment);
      throw e;
    }
  }

  public void stop() {
    try {
      hooks.uninstall();
    } finally {
      close(deployment);
    }
  }

  private static void close(@Nullable Deployment deployment) {
    try {
      if (deployment != null) {
        deployment.close();
      }
    } finally {
      SharedNode.release();
    }
  }
}
