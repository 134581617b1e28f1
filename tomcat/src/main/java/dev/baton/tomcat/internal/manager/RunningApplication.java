package dev.baton.tomcat.internal.manager;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.runtime.internal.node.Deployment;
import dev.baton.runtime.internal.node.Node;
import dev.baton.runtime.internal.settings.Settings;
import dev.baton.tomcat.internal.login.StaySignedIn;
import dev.baton.tomcat.internal.login.Tokens;
import dev.baton.tomcat.internal.login.Users;
import dev.baton.tomcat.internal.options.Options;
import dev.baton.tomcat.internal.options.SignInOptions;
import dev.baton.tomcat.internal.options.StatusOptions;
import dev.baton.tomcat.internal.options.StorageOptions;
import dev.baton.tomcat.internal.request.Front;
import dev.baton.tomcat.internal.request.RequestHooks;
import dev.baton.tomcat.internal.session.ReplicationEvents;
import dev.baton.tomcat.internal.session.TomcatSessions;
import dev.baton.tomcat.internal.status.StatusRoutes;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.catalina.Context;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a manager holds between its start and its stop. */
public final class RunningApplication {
  private static final Logger LOG = LoggerFactory.getLogger(RunningApplication.class);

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
  private final Context context;
  private final String name;
  private final Options options;
  private final @Nullable String statusRole;
  private int uncopiedSweeps;
  private final TomcatSessions sessions;
  private final RequestHooks hooks;
  private final AttributeCodec codec;
  private final @Nullable Tokens tokens;

  /** The sessions, and then the "stay signed in" tokens if there are any. */
  private final List<Deployment> deployments = new ArrayList<>();

  RunningApplication(
      ConfiguredManager manager,
      Settings settings,
      SignInOptions signIn,
      StorageOptions storage,
      StatusOptions status)
      throws IOException {
    this.context = manager.getContext();
    this.name = manager.getName();
    this.options = manager.options();
    this.statusRole = status.role();
    this.sessions = new TomcatSessions(manager);
    this.shared = SharedNode.acquire(settings.node(), manager.getDomain());
    try {
      shared.claim(name, context);
      ClassLoader loader = context.getLoader().getClassLoader();
      this.codec = settings.codec(loader, TOMCAT_CLASSES);
      ApplicationConfig application =
          new ApplicationConfig(
              name,
              codec,
              settings.detectMutations(),
              (attribute, value) ->
                  !LOCAL_ATTRIBUTES.contains(attribute)
                      && manager.willAttributeDistribute(attribute, value),
              new ReplicationEvents(sessions, options));
      deployments.add(
          shared.node.deploy(application, settings.policy(), storage.open(name, context), loader));
      sessions.connect(core());
      this.tokens = signIn.isOn() ? keepSignedIn(settings, signIn, storage) : null;
      Front front = status.isOn() ? new StatusRoutes(context, status, this, shared.status) : null;
      this.hooks = RequestHooks.install(context, sessions, options, front);
    } catch (RuntimeException e) {
      leave();
      throw e;
    }
    shared.applications.add(this);
  }

  private Tokens keepSignedIn(Settings settings, SignInOptions signIn, StorageOptions storage) {
    Deployment records =
        shared.tokens.acquire(
            unversionedName(), settings, name -> storage.forTokens().open(name, context));
    deployments.add(records);
    Tokens store = new Tokens(records.sessions(), signIn.lifetime());
    sessions.setLogins(new StaySignedIn(context, signIn, store, codec));
    return store;
  }

  private String unversionedName() {
    return name.split("##", 2)[0];
  }

  AttributeCodec codec() {
    return codec;
  }

  /** Whether another application's status page may show this one. */
  public boolean isShownBy(RunningApplication other) {
    return statusRole == null || statusRole.equals(other.statusRole);
  }

  public Node node() {
    return shared.node;
  }

  public Deployment deployment() {
    return deployments.get(0);
  }

  public SessionManager core() {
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

  /** Returns the users of all versions of the application, as the whole cluster knows them. */
  Users users() {
    List<RunningApplication> versions =
        shared.applications.stream()
            .filter(other -> other.unversionedName().equals(unversionedName()))
            .toList();
    versions.forEach(RunningApplication::catchUp);
    return new Users(
        versions.stream().map(RunningApplication::sessions).toList(),
        versions.stream().flatMap(version -> Stream.ofNullable(version.tokens)).toList());
  }

  public int tokenCount() {
    return deployments.stream().skip(1).mapToInt(records -> records.sessions().active()).sum();
  }

  public int storeBacklog() {
    return deployments.stream()
        .mapToInt(each -> each.sessions().persistence().pendingWrites())
        .sum();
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
    warnIfUncopied();
    // Where only the deciding node's listeners hear of the end, two nodes must not both decide.
    deployment().sweep(!options.notifySessionListeners);
    deployments.stream().skip(1).forEach(records -> records.sweep(false));
  }

  /** At the second sweep in a row, which leaves the other nodes time to deploy. */
  private void warnIfUncopied() {
    boolean uncopied = deployment().channel().isAlone() && !node().peers().isEmpty();
    uncopiedSweeps = uncopied ? uncopiedSweeps + 1 : 0;
    if (uncopiedSweeps == 2) {
      LOG.warn(
          "No other node holds the sessions of {}, although the cluster has some. Deploy it there under the same host name, context path and version.",
          core().name());
    }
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
      deployments.stream().limit(1).forEach(Deployment::close);
      deployments.stream().skip(1).forEach(shared.tokens::release);
    } finally {
      shared.disclaim(name, context);
      SharedNode.release(shared);
    }
  }
}
