package dev.baton.tomcat.internal.manager;

import dev.baton.core.internal.session.Application;
import dev.baton.core.internal.session.SessionObserver;
import dev.baton.core.internal.session.Sessions;
import dev.baton.replication.internal.node.Deployment;
import dev.baton.replication.internal.node.Node;
import dev.baton.replication.internal.settings.Settings;
import dev.baton.tomcat.internal.login.StaySignedIn;
import dev.baton.tomcat.internal.login.Tokens;
import dev.baton.tomcat.internal.login.Users;
import dev.baton.tomcat.internal.options.Options;
import dev.baton.tomcat.internal.options.SignInOptions;
import dev.baton.tomcat.internal.request.RequestHooks;
import dev.baton.tomcat.internal.session.ReplicationEvents;
import dev.baton.tomcat.internal.session.TomcatSessions;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import org.apache.catalina.Context;

/** What a manager holds between its start and its stop. */
public final class RunningApplication {
  /** Attributes in which Tomcat keeps things that belong to one node. */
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

  private final SharedNode shared;
  private final Options options;
  private final TomcatSessions sessions;
  private final Users users;
  private final RequestHooks hooks;

  /** The sessions, and then the "stay signed in" tokens if there are any. */
  private final List<Deployment> deployments = new ArrayList<>();

  RunningApplication(ConfiguredManager manager, Settings settings, SignInOptions signIn)
      throws IOException {
    Context context = manager.getContext();
    this.options = manager.options();
    this.sessions = new TomcatSessions(manager);
    this.shared = SharedNode.acquire(settings.node(), manager.getDomain());
    try {
      BiPredicate<String, Object> replicates =
          (name, value) ->
              !LOCAL_ATTRIBUTES.contains(name) && manager.willAttributeDistribute(name, value);
      sessions.connect(
          deploy(
              context,
              manager.getName(),
              settings,
              replicates,
              new ReplicationEvents(sessions, options)));
      Tokens tokens = null;
      if (signIn.isOn()) {
        String name = manager.getName() + " (sign-in tokens)";
        tokens = new Tokens(deploy(context, name, settings, replicates, SessionObserver.NONE));
        sessions.setLogins(new StaySignedIn(context, signIn, tokens));
      }
      this.users = new Users(sessions, tokens, this::catchUp);
      this.hooks = RequestHooks.install(context, sessions, options);
    } catch (RuntimeException e) {
      leave();
      throw e;
    }
    shared.applications.add(this);
  }

  private Sessions deploy(
      Context context,
      String name,
      Settings settings,
      BiPredicate<String, Object> replicates,
      SessionObserver observer) {
    ClassLoader loader = context.getLoader().getClassLoader();
    Application application =
        new Application(
            name,
            settings.codec(loader, TOMCAT_CLASSES),
            settings.detectMutations(),
            replicates,
            observer);
    Deployment deployment = shared.node.deploy(application, settings.policy(), loader);
    deployments.add(deployment);
    return deployment.sessions();
  }

  public Node node() {
    return shared.node;
  }

  public Deployment deployment() {
    return deployments.get(0);
  }

  public Sessions core() {
    return deployment().sessions();
  }

  public TomcatSessions sessions() {
    return sessions;
  }

  public RequestHooks hooks() {
    return hooks;
  }

  public Options options() {
    return options;
  }

  Users users() {
    return users;
  }

  public int tokenCount() {
    return deployments.stream().skip(1).mapToInt(tokens -> tokens.sessions().active()).sum();
  }

  public boolean isReady() {
    return deployments.stream().allMatch(deployment -> deployment.channel().isReady());
  }

  public boolean isSafeToStop() {
    return deployments.stream().allMatch(deployment -> deployment.channel().isSafeToStop());
  }

  boolean awaitReady(Duration limit) {
    return deployment().awaitReady(limit);
  }

  /** Returns once this node has pulled all that its reachable peers hold. */
  public void catchUp() {
    deployments.forEach(Deployment::catchUp);
  }

  void sweep() {
    sessions.noteCount();
    // Where only the deciding node's listeners hear of the end, two nodes must not both decide.
    deployment().sweep(!options.notifySessionListeners);
    deployments.stream().skip(1).forEach(tokens -> tokens.sweep(false));
  }

  void stop() {
    shared.applications.remove(this);
    try {
      hooks.uninstall();
    } finally {
      leave();
    }
  }

  private void leave() {
    try {
      deployments.forEach(Deployment::close);
    } finally {
      SharedNode.release(shared);
    }
  }
}
