package dev.baton.tomcat.internal.manager;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.runtime.internal.container.SharedNode;
import dev.baton.runtime.internal.node.Application;
import dev.baton.runtime.internal.node.Node;
import dev.baton.runtime.internal.settings.MutableSettings;
import dev.baton.runtime.internal.settings.Settings;
import dev.baton.runtime.internal.signin.SignInTokens;
import dev.baton.runtime.internal.status.NodeStatus;
import dev.baton.runtime.internal.store.StoreFactory;
import dev.baton.tomcat.internal.gate.CoyoteInternals;
import dev.baton.tomcat.internal.login.StaySignedIn;
import dev.baton.tomcat.internal.login.UserSessions;
import dev.baton.tomcat.internal.request.RequestHooks;
import dev.baton.tomcat.internal.request.RequestInterceptor;
import dev.baton.tomcat.internal.session.ReplicationEvents;
import dev.baton.tomcat.internal.session.TomcatSessions;
import dev.baton.tomcat.internal.status.StatusInterceptor;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.Service;
import org.apache.catalina.session.ManagerBase;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Connects a Tomcat context to an application on the shared node, from a start until the stop. */
public final class RunningManager {
  private static final Logger LOG = LoggerFactory.getLogger(RunningManager.class);

  /** Attributes in which Tomcat keeps state that belongs to one node. */
  private static final Set<String> LOCAL_ATTRIBUTES =
      Set.of(
          "org.apache.catalina.valves.CrawlerSessionManagerValve",
          "org.apache.tomcat.websocket.server.WsHttpSessionBindingListener",
          "javax.security.auth.subject");

  /** What Tomcat itself puts into sessions, which a {@code serialFilter} need not list. */
  private static final Set<String> TOMCAT_CLASSES =
      Set.of(
          "org.apache.catalina.realm.GenericPrincipal",
          "org.apache.catalina.realm.GenericPrincipal$SerializablePrincipal",
          "org.apache.catalina.authenticator.SavedRequest",
          "org.apache.tomcat.util.buf.AbstractChunk",
          "org.apache.tomcat.util.buf.ByteChunk",
          "jakarta.servlet.http.Cookie");

  private static final List<RunningManager> ALL = new CopyOnWriteArrayList<>();
  private static final ValveMBeans VALVES = new ValveMBeans();

  public final Node node;
  public final Application application;
  public final TomcatSessions sessions;
  public final RequestHooks hooks;
  final AttributeCodec codec;
  final StoreFactory stores;
  private final MutableSettings mutable;
  private int sweepsWithoutReplica;

  RunningManager(ManagerBase manager, Settings settings, MutableSettings mutable)
      throws IOException {
    CoyoteInternals.verify();
    Context context = manager.getContext();
    ClassLoader loader = context.getLoader().getClassLoader();
    String name = manager.getName();
    this.mutable = mutable;
    this.sessions = new TomcatSessions(manager);
    this.codec = settings.codec(loader, TOMCAT_CLASSES);
    this.stores =
        new StoreFactory(
            () -> context.getCatalinaBase().toPath(), loader, () -> globalNames(context));
    ApplicationConfig config =
        new ApplicationConfig(
            name,
            codec,
            settings.detectMutations(),
            (key, value) ->
                !LOCAL_ATTRIBUTES.contains(key) && manager.willAttributeDistribute(key, value),
            new ReplicationEvents(sessions, mutable));
    SharedNode shared = SharedNode.acquire(settings.node(), name, describe(context));
    this.node = shared.node;
    Application deployed = null;
    try {
      this.application =
          deployed = node.deploy(config, settings, mutable.persistence, stores, loader);
      sessions.connect(application.sessions());
      this.hooks = installHooks(context, settings, shared.status);
    } catch (RuntimeException e) {
      release(name, deployed);
      throw e;
    }
    ALL.add(this);
    VALVES.add(manager.getDomain(), mutable, hooks);
  }

  private RequestHooks installHooks(Context context, Settings settings, NodeStatus status) {
    SignInTokens tokens = application.tokens();
    if (tokens != null) {
      sessions.setLogins(new StaySignedIn(context, settings.signIn(), tokens, codec));
    }
    RequestInterceptor routes =
        settings.status().isOn()
            ? new StatusInterceptor(context, status, application, sessions.routeSuffix())
            : null;
    return RequestHooks.install(
        context, sessions, mutable, settings.policy().sessionLock(), routes);
  }

  private static javax.naming.@Nullable Context globalNames(Context context) {
    Service service = Container.getService(context);
    return service == null ? null : service.getServer().getGlobalNamingContext();
  }

  private static String describe(Context context) {
    Container host = context.getParent();
    return "\"%s\" (host %s of engine %s)"
        .formatted(context.getName(), host.getName(), host.getParent().getName());
  }

  /** Covers all versions of the application, after a repair has brought them up to date. */
  UserSessions sessionsOf(String user) {
    List<RunningManager> versions =
        ALL.stream().filter(other -> other.application.isVersionOf(application)).toList();
    versions.forEach(version -> version.application.repairNow());
    return new UserSessions(
        user,
        versions.stream().map(version -> version.sessions).toList(),
        versions.stream().flatMap(each -> Stream.ofNullable(each.application.tokens())).toList());
  }

  void sweep() {
    sessions.noteCount();
    warnIfNotReplicated();
    // If only the expiring node calls its listeners, two nodes must not both expire a session.
    application.sweep(!mutable.notifySessionListeners.get());
  }

  /** Warns at the second sweep in a row, which gives the other nodes time to deploy. */
  private void warnIfNotReplicated() {
    boolean alone = application.replication().isAlone() && !node.peers().isEmpty();
    sweepsWithoutReplica = alone ? sweepsWithoutReplica + 1 : 0;
    if (sweepsWithoutReplica == 2) {
      LOG.warn(
          "No other node holds the sessions of {}, although this node has peers. Deploy it there under the same host name, context path and version.",
          application.name());
    }
  }

  void stop() {
    ALL.remove(this);
    VALVES.remove(hooks);
    try {
      hooks.uninstall();
    } finally {
      release(application.name(), application);
    }
  }

  private void release(String name, @Nullable Application deployed) {
    try {
      if (deployed != null) {
        node.undeploy(deployed);
      }
    } finally {
      SharedNode.release(name);
    }
  }
}
