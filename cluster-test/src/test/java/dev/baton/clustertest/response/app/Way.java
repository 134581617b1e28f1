package dev.baton.clustertest.response.app;

import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** One way of replying: the application's code, and the request and client that it needs. */
public final class Way {
  /** A part of the application. */
  interface Action {
    void run(Exchange x) throws Exception;
  }

  /** What sets a way apart for the tests. */
  public enum Trait {
    NEEDS_SERVLET_6_1,
    NEEDS_HTTP_1_1,
    /** It chooses where to change the session, with {@link Exchange#withChanges}. */
    PLACES_ITS_CHANGES,
    /** It also runs in an application that has no error pages and sends redirects with a body. */
    DEPENDS_ON_CONTEXT,
    /** Tomcat keeps the larger buffer for later requests, so these have connectors of their own. */
    ENLARGES_BUFFER,
    /** The client may have the whole reply, or have left, before the application is done. */
    OUTLASTS_ITS_REPLY,
    /** Tomcat discards its headers, and with them the cookie of a new session. */
    LOSES_ITS_HEADERS,
    /** It spends about a second waiting for a time limit of Tomcat or Baton. */
    IDLES
  }

  /** What the client does besides reading the reply. */
  public enum Client {
    READS,
    SENDS_BODY,
    SENDS_BODY_AFTER_CONTINUE,
    SENDS_BODY_AFTER_HEAD,
    /** Resumes the application once the request's first thread has returned. */
    RESUMES_AT_ONCE,
    RESUMES_AFTER_GREETING,
    RESUMES_AFTER_WHOLE_REPLY,
    READS_ONCE_STALLED,
    LEAVES_AFTER_GREETING,
    ABORTS_AFTER_HEAD,
    ABORTS_ONCE_PAUSED
  }

  /** What a client can wait for in a reply that goes on. */
  public static final String GREETING = "hello";

  /** The message of every exception that a way throws on purpose. */
  public static final String PLANNED_FAILURE = "This request is meant to fail";

  final Action action;
  Action page = x -> x.print("page");

  private final String name;
  private final Set<Trait> traits = EnumSet.noneOf(Trait.class);
  private final Map<String, String> headers = new LinkedHashMap<>();
  private int status = 200;
  private String method = "GET";
  private String path = "/reply";
  private Client client = Client.READS;

  private Way(String name, Action action) {
    this.name = name;
    this.action = action;
  }

  static Way way(String name, Action action) {
    return new Way(name, action);
  }

  /** A way in which the request goes to something other than {@link WayServlet}. */
  static Way request(String name, String path) {
    Way way = new Way(name, x -> {});
    way.path = path;
    return way;
  }

  /** Sets what a forward, include, dispatch or error to {@code /page} does. */
  Way page(Action code) {
    page = code;
    return this;
  }

  Way is(Trait... more) {
    traits.addAll(List.of(more));
    return this;
  }

  Way gives(int code) {
    status = code;
    return this;
  }

  Way head() {
    method = "HEAD";
    return this;
  }

  Way header(String header, String value) {
    headers.put(header, value);
    return this;
  }

  Way client(Client behaviour) {
    client = behaviour;
    return this;
  }

  Way post(Client behaviour) {
    method = "POST";
    return header("content-length", "" + GREETING.length()).client(behaviour);
  }

  public boolean has(Trait trait) {
    return traits.contains(trait);
  }

  public int status() {
    return status;
  }

  public String method() {
    return method;
  }

  public String path() {
    return path;
  }

  public Map<String, String> headers() {
    return headers;
  }

  public Client client() {
    return client;
  }

  @Override
  public String toString() {
    return name;
  }
}
