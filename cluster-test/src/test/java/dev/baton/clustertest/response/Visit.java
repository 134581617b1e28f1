package dev.baton.clustertest.response;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.response.app.Change;
import dev.baton.clustertest.response.app.Way;
import dev.baton.clustertest.response.client.Call;
import dev.baton.clustertest.response.client.Connection;
import dev.baton.clustertest.response.client.Protocol;
import dev.baton.clustertest.response.client.Reply;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One client, which has a request answered in one {@link Way} and then uses its connection again.
 */
final class Visit implements AutoCloseable {
  private static final AtomicLong IDS = new AtomicLong();
  private static final Pattern SESSION_COOKIE = Pattern.compile("JSESSIONID=\\w+");
  private static final byte[] BODY = Way.GREETING.getBytes(ISO_8859_1);

  private final Site site;
  private final Protocol protocol;
  private final Way way;
  private final Change change;
  private final Map<String, String> identity = new HashMap<>();
  private Connection connection;
  private Reply reply;
  private Site sessionMaker;
  private Site peer;
  private String countOnPeer;

  Visit(Site site, Protocol protocol, Way way, Change change) {
    this.site = site;
    this.protocol = protocol;
    this.way = way;
    this.change = change;
    this.sessionMaker = site;
    identity.put("x-visit", Long.toString(IDS.incrementAndGet()));
  }

  Visit withSessionFrom(Site maker) {
    sessionMaker = maker;
    return this;
  }

  /**
   * Asks the peer for the count as soon as the reply has begun, or is whole if the change is late.
   */
  Visit watching(Site other) {
    peer = other;
    return this;
  }

  /** Sends the request, behaves as the way's client does, and closes the connection. */
  Outcome run() throws IOException {
    try (this) {
      begin();
      converse();
      return finish();
    }
  }

  /** Sends the request, and reads nothing. */
  void begin() throws IOException {
    if (change.needsSession()) {
      identity.put("cookie", "JSESSIONID=" + sessionMaker.ask("new", Map.of()));
    }
    Map<String, String> headers = new HashMap<>(identity);
    headers.putAll(way.headers());
    headers.putAll(Map.of("x-way", way.toString(), "x-change", change.name()));
    connection = site.connect(protocol);
    reply = connection.send(new Call(way.method(), site.context() + way.path(), headers));
  }

  private void converse() throws IOException {
    switch (way.client()) {
      case SENDS_BODY -> connection.sendBody(BODY);
      case SENDS_BODY_AFTER_CONTINUE -> {
        readUntil(soFar -> !protocol.hasInterimResponses() || !soFar.interim().isEmpty());
        connection.sendBody(BODY);
      }
      case SENDS_BODY_AFTER_HEAD -> {
        readUntil(Reply::hasHead);
        connection.sendBody(BODY);
      }
      case RESUMES_AT_ONCE -> {
        ask("await-return");
        ask("resume");
      }
      case RESUMES_AFTER_GREETING, RESUMES_AFTER_WHOLE_REPLY -> {
        boolean greeted = way.client() == Way.Client.RESUMES_AFTER_GREETING;
        readUntil(soFar -> soFar.isWhole() || (greeted && hasGreeting(soFar)));
        ask("resume");
      }
      case READS_ONCE_STALLED -> ask("await-stall");
      case LEAVES_AFTER_GREETING -> {
        readUntil(Visit::hasGreeting);
        connection.close();
        return;
      }
      case ABORTS_AFTER_HEAD, ABORTS_ONCE_PAUSED -> {
        Reply head = readUntil(soFar -> soFar.status() == way.status() || soFar.isWhole());
        if (way.client() == Way.Client.ABORTS_ONCE_PAUSED && head.status() == way.status()) {
          // Over AJP a flush is two writes, and the second must not meet the abort.
          ask("await-pause");
        }
        connection.abort();
        ask("resume");
        return;
      }
      default -> {}
    }
    readUntil(soFar -> false);
  }

  private static boolean hasGreeting(Reply soFar) {
    return soFar.text().contains(Way.GREETING);
  }

  Reply readUntil(Predicate<Reply> condition) throws IOException {
    if (peer != null && countOnPeer == null) {
      connection.readUntil(condition.or(this::confirmsChange));
      if (confirmsChange(reply)) {
        // A new session and the login page come with a new id.
        Matcher cookie = SESSION_COOKIE.matcher(reply.headers().toString());
        countOnPeer =
            peer.ask("count", cookie.find() ? Map.of("cookie", cookie.group()) : identity);
      }
    }
    return connection.readUntil(condition);
  }

  private boolean confirmsChange(Reply soFar) {
    return change.isLate() && soFar.status() != 101 ? soFar.isWhole() : soFar.hasHead();
  }

  /** Sends a command about this request to the application. */
  String ask(String command) throws IOException {
    return site.ask(command, Map.of("x-visit", identity.get("x-visit")));
  }

  /**
   * Sends two more requests, to an application without Baton and then to the visited one. They take
   * the same connection if it is still open. Tomcat reuses its objects for them either way.
   */
  Outcome finish() throws IOException {
    Call ping = site.in(ResponseCluster.PLAIN).control("ping", Map.of());
    Reply pong = connection.exchange(ping);
    boolean reused = pong.hasHead();
    if (!reused) {
      connection.close();
      connection = site.connect(protocol);
      pong = connection.exchange(ping);
    }
    assertSound(pong);
    assertThat(pong.text()).as("the next reply").isEqualTo("pong");

    if (reply.status() == 503 || reply.state() == Reply.State.CUT) {
      // The session keeps a refused change, and is refused again, until that request has ended.
      identity.remove("cookie");
    }
    Reply journal = connection.exchange(site.control("journal", identity));
    assertSound(journal);
    List<String> lines = journal.text().lines().toList();
    List<String> notes = lines.subList(1, lines.size());
    assertThat(notes).as("what the application saw").noneMatch(note -> note.startsWith("gave up"));
    String[] figures = lines.get(0).split(" ");
    return new Outcome(
        site.context(),
        reply,
        reused,
        notes,
        countOnPeer,
        Integer.parseInt(figures[0]),
        Long.parseLong(figures[1]));
  }

  private void assertSound(Reply next) {
    assertThat(next.status()).as("a later reply, %s, after %s", next, reply).isEqualTo(200);
    assertThat(next.state()).as("the end of a later reply").isEqualTo(Reply.State.ENDED);
    assertThat(next.header("x-application")).as("a header of the earlier reply").isNull();
  }

  @Override
  public void close() throws IOException {
    if (connection != null) {
      connection.close();
    }
  }
}
