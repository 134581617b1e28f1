package dev.baton.clustertest.response;

import static dev.baton.clustertest.response.ResponseCluster.BATON;
import static dev.baton.clustertest.response.ResponseCluster.PLAIN;
import static dev.baton.clustertest.response.app.Change.IN_PLACE;
import static dev.baton.clustertest.response.app.Change.IN_PLACE_FIRST_AND_LAST;
import static dev.baton.clustertest.response.app.Change.LATE_IN_PLACE;
import static dev.baton.clustertest.response.app.Change.LATE_SET;
import static dev.baton.clustertest.response.app.Change.NEW_SESSION;
import static dev.baton.clustertest.response.app.Change.NONE;
import static dev.baton.clustertest.response.app.Change.SET;
import static dev.baton.clustertest.response.client.Protocol.AJP;
import static dev.baton.clustertest.response.client.Protocol.HTTP_1_1;
import static dev.baton.clustertest.response.client.Protocol.HTTP_2;
import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.response.Matrix.Case;
import dev.baton.clustertest.response.app.Change;
import dev.baton.clustertest.response.app.Way.Trait;
import dev.baton.clustertest.response.app.Ways;
import dev.baton.clustertest.response.client.Protocol;
import dev.baton.clustertest.response.client.Reply;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Runs every way of replying with Baton and without. Tomcat with {@code StandardManager} is the
 * oracle: neither the client nor the application may see a difference. With Baton, the peer must
 * also have the request's change before the client has the reply.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ResponseOracleIT {
  /**
   * The only differences, as the way and the start of the application's note. Tomcat completes and
   * checks the headers when it writes them, which for a held reply is after the application's
   * flush.
   */
  private static final Map<String, String> NOTES_THAT_DIFFER_WHILE_HELD =
      Map.of(
          "headers read after a flush", "application added by Tomcat: ",
          "headers too large, flushed", "application flush: ");

  private static ResponseCluster cluster;

  @BeforeAll
  static void startNodes() {
    cluster = new ResponseCluster();
    cluster.start();
  }

  @AfterAll
  static void stopNodes() {
    cluster.close();
  }

  @AfterEach
  void restoreNetworkAndCheckLogs() {
    cluster.afterTest();
  }

  /** First, so that the others do not spend the time limits of a held reply on loading classes. */
  @Order(1)
  @TestFactory
  List<DynamicTest> aReplyIsTheSameAsWithoutBaton() {
    return matrix(IN_PLACE).check(ResponseOracleIT::compare);
  }

  @Tag("slow")
  @TestFactory
  List<DynamicTest> aReplyIsTheSameAsWithoutBatonIfTheRequestComesWithNoSession() {
    return matrix(NONE, NEW_SESSION)
        .only(c -> c.protocol() == HTTP_1_1)
        .check(ResponseOracleIT::compare);
  }

  @TestFactory
  List<DynamicTest> aChangeIsOnThePeerBeforeTheClientHasTheReply() {
    return watchPeer(ResponseOracleIT::isQuickPeerCase);
  }

  @Tag("slow")
  @TestFactory
  List<DynamicTest> aChangeIsOnThePeerBeforeTheClientHasTheReplyInTheRemainingCases() {
    return watchPeer(c -> !isQuickPeerCase(c));
  }

  @TestFactory
  List<DynamicTest> aChangeThatCannotBeReplicatedIsNotConfirmed() {
    return refuse(ResponseOracleIT::isQuickRefusal);
  }

  @Tag("slow")
  @TestFactory
  List<DynamicTest> aChangeThatCannotBeReplicatedIsNotConfirmedInTheRemainingCases() {
    return refuse(c -> !isQuickRefusal(c));
  }

  private static boolean isQuickPeerCase(Case c) {
    return c.protocol() == HTTP_1_1 && c.change() != NEW_SESSION;
  }

  /** Each of these protocols has its own code for replacing or cutting a reply. */
  private static boolean isQuickRefusal(Case c) {
    return List.of(HTTP_1_1, HTTP_2, AJP).contains(c.protocol())
        && List.of(IN_PLACE, LATE_SET).contains(c.change());
  }

  private static List<DynamicTest> watchPeer(Predicate<Case> wanted) {
    cluster.delayReplication();
    return allChanges(wanted)
        .only(c -> c.change() != NEW_SESSION || !c.way().has(Trait.LOSES_ITS_HEADERS))
        .check(ResponseOracleIT::assertOnPeer);
  }

  private static List<DynamicTest> refuse(Predicate<Case> wanted) {
    return allChanges(wanted)
        .only(c -> c.suffix().isEmpty())
        .check(ResponseOracleIT::assertRefused);
  }

  private static Matrix allChanges(Predicate<Case> wanted) {
    return matrix(IN_PLACE, SET, NEW_SESSION, LATE_IN_PLACE, LATE_SET)
        .only(c -> c.change() != NEW_SESSION || c.protocol() == HTTP_1_1)
        .only(wanted);
  }

  private static Matrix matrix(Change... changes) {
    return new Matrix(cluster.nodes(), changes);
  }

  private static void compare(Case c) throws IOException {
    Outcome expected = c.visit(cluster.site(c, PLAIN + c.suffix())).run();
    assertThat(expected.reply().status())
        .as("the status without Baton")
        .isEqualTo(c.way().status());

    Outcome actual = c.visit(cluster.site(c, BATON + c.suffix())).run();

    assertThat(comparable(actual, c)).containsExactlyElementsOf(comparable(expected, c));
  }

  private static List<String> comparable(Outcome outcome, Case c) {
    String note = NOTES_THAT_DIFFER_WHILE_HELD.get(c.way().toString());
    return outcome.observations().stream()
        .filter(line -> note == null || !line.startsWith(note))
        .toList();
  }

  /** An early change must be there at the reply's first byte, and a late one at its last. */
  private static void assertOnPeer(Case c) throws IOException {
    String context = BATON + c.suffix();
    Site peer = cluster.site(cluster.peerOf(c.node()), context);

    Outcome outcome = c.visit(cluster.site(c, context)).watching(peer).run();

    assertThat(outcome.reply().status()).isEqualTo(c.way().status());
    if (outcome.reply().isWhole() || !c.change().isLate() || c.way().status() == 101) {
      assertThat(outcome.countOnPeer()).as("the count on the peer").isEqualTo("1");
    }
  }

  private static void assertRefused(Case c) throws IOException {
    String context = ResponseCluster.refusing(c.node());
    Site peer = cluster.site(cluster.peerOf(c.node()), context);

    Reply reply = c.visit(cluster.site(c, context)).withSessionFrom(peer).run().reply();

    if (c.change().isLate() && reply.status() != 503) {
      // A reply that ends by closing the connection looks the same when it is cut.
      boolean unmarked = reply.state() == Reply.State.CLOSED;
      assertThat(reply.isWhole() && !unmarked).as("%s is a confirmation", reply).isFalse();
      assertThat(reply.status()).isNotEqualTo(101);
      return;
    }
    assertThat(reply.status()).as("the status of %s", reply).isEqualTo(503);
    assertThat(reply.isWhole()).as("%s is whole", reply).isTrue();
    assertThat(reply.headers())
        .contains(
            "retry-after: 1", "cache-control: no-store", "content-type: text/plain;charset=UTF-8")
        .noneMatch(header -> header.matches("(x-|location|etag|content-range|upgrade).*"));
    assertThat(reply.trailers()).isEmpty();
    assertThat(reply.text())
        .isEqualTo(
            c.way().method().equals("HEAD")
                ? ""
                : "Your session cannot be reached just now. Please try again.\n");
  }

  @Nested
  @ParameterizedClass
  @EnumSource(Tomcat.class)
  class Costs {
    private static final int STALLED_READERS = 32;

    /** What Baton holds back of a reply, and half as much again for everything else. */
    private static final long MAX_BYTES_PER_REPLY = 384 << 10;

    @Parameter Tomcat tomcat;

    @ParameterizedTest
    @ValueSource(strings = {"small stream", "large stream", "large writer"})
    void aFetchedValueIsEncodedOnce(String way) throws IOException {
      // Loading classes could take the first request past the time limit of a hold.
      visit(BATON, HTTP_1_1, way).run();

      assertThat(visit(BATON, HTTP_1_1, way).run().encodings()).isOne();
    }

    @ParameterizedTest
    @ValueSource(strings = {"500 flushes of the stream", "500 flushes of the writer"})
    void aStreamedReplyEncodesAtItsStartAndEndAndNotOnEachWrite(String way) throws IOException {
      Outcome outcome =
          new Visit(cluster.site(node(), BATON), HTTP_1_1, Ways.named(way), IN_PLACE_FIRST_AND_LAST)
              .watching(cluster.site(cluster.peerOf(node()), BATON))
              .run();

      assertThat(outcome.reply().received()).isEqualTo(500_000);
      assertThat(outcome.countOnPeer()).isEqualTo("2");
      assertThat(outcome.encodings()).isBetween(2, 4);
    }

    @ParameterizedTest
    @ValueSource(strings = {PLAIN, BATON})
    void stalledDownloadsBehindAFilterOccupyNoThread(String context) throws IOException {
      Site site = cluster.siteWithFewThreads(node(), context);
      List<Visit> downloads = new ArrayList<>();
      try {
        while (downloads.size() < ResponseCluster.FEW_THREADS) {
          downloads.add(stall(new Visit(site, HTTP_1_1, Ways.named("download"), IN_PLACE)));
        }

        assertThat(site.ask("ping", Map.of())).isEqualTo("pong");

        for (Visit download : downloads) {
          assertThat(download.readUntil(Reply::isWhole).received()).isEqualTo(2_000_000);
          assertThat(download.finish().notes()).contains("sendfile: true");
        }
      } finally {
        close(downloads);
      }
    }

    @ParameterizedTest
    @ValueSource(strings = {"small stream", "large stream", "huge stream in pieces", "2 MB"})
    void aReplyAllocatesLittleMoreThanThePartThatIsHeld(String way) throws IOException {
      visit(BATON, HTTP_1_1, way).run();
      Outcome plain = visit(PLAIN, HTTP_1_1, way).run();

      Outcome baton = visit(BATON, HTTP_1_1, way).run();

      long held = Math.min(plain.reply().received(), 256 << 10);
      assertThat(baton.allocatedBytes() - plain.allocatedBytes())
          .isLessThan(held * 3 / 2 + (64 << 10));
    }

    @Tag("slow")
    @ParameterizedTest
    @EnumSource(names = {"HTTP_1_1", "HTTP_2", "AJP"})
    void aVeryLongReplyPassesThroughWithoutFillingTheHeap(Protocol protocol) throws IOException {
      Memory plain = streamVeryLongReply(PLAIN, protocol);

      Memory baton = streamVeryLongReply(BATON, protocol);

      assertThat(baton.retained() - plain.retained()).as("more heap").isLessThan(2 << 20);
      assertThat(baton.allocated())
          .as("allocated")
          .isLessThan(plain.allocated() * 11 / 10 + (2 << 20));
    }

    @Tag("slow")
    @Test
    void aStalledReaderCostsNoMoreHeapThanThePartThatIsHeld() throws IOException {
      long plain = heapWithStalledReaders(PLAIN);

      long baton = heapWithStalledReaders(BATON);

      assertThat(baton - plain).as("more heap").isLessThan(STALLED_READERS * MAX_BYTES_PER_REPLY);
    }

    private Memory streamVeryLongReply(String context, Protocol protocol) throws IOException {
      try (Visit visit = visit(context, protocol, "200 MB with a pause before the last byte")) {
        visit.begin();
        // Tomcat's own buffers keep the rest until the application goes on.
        visit.readUntil(reply -> reply.received() > 199_900_000);
        long retained = node().heapAfterGc();
        visit.ask("resume");
        assertThat(visit.readUntil(reply -> false).received()).isEqualTo(200_000_001);
        return new Memory(retained, visit.finish().allocatedBytes());
      }
    }

    private long heapWithStalledReaders(String context) throws IOException {
      List<Visit> readers = new ArrayList<>();
      try {
        while (readers.size() < STALLED_READERS) {
          readers.add(stall(visit(context, HTTP_1_1, "2 MB")));
        }
        for (Visit reader : readers) {
          eventually().until(() -> reader.ask("thread-state"), state -> state.endsWith("WAITING"));
        }
        long heap = node().heapAfterGc();
        for (Visit reader : readers) {
          assertThat(reader.readUntil(Reply::isWhole).received()).isEqualTo(2_000_000);
          reader.finish();
        }
        return heap;
      } finally {
        close(readers);
      }
    }

    private Node node() {
      return cluster.node(tomcat);
    }

    private Visit visit(String context, Protocol protocol, String way) {
      return new Visit(cluster.site(node(), context), protocol, Ways.named(way), IN_PLACE);
    }

    private static Visit stall(Visit visit) throws IOException {
      visit.begin();
      assertThat(visit.readUntil(Reply::hasHead).status()).isEqualTo(200);
      return visit;
    }

    private static void close(List<Visit> visits) throws IOException {
      for (Visit visit : visits) {
        visit.close();
      }
    }
  }

  private record Memory(long retained, long allocated) {}
}
