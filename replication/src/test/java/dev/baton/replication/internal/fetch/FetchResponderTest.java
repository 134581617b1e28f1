package dev.baton.replication.internal.fetch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.fixture.TestPeer;
import dev.baton.replication.internal.link.RequestQueue;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;
import java.util.List;
import org.junit.jupiter.api.Test;

class FetchResponderTest {
  private final TestNode node = TestNode.running();
  private final ReplicatedApplication shop = node.open("shop");
  private final TestPeer remote = node.connect(2);
  private final FetchResponder responder =
      new FetchResponder(
          remote.connection, new RequestQueue(remote.connection, node.executor), node.applications);

  private List<Snapshot> ask(long applicationId, List<String> ids, long... fingerprints) {
    responder.answer(new Frame.FetchRequest(7, applicationId, ids, fingerprints));
    Frame.FetchResponse response = remote.link.takeOnly(Frame.FetchResponse.class);
    assertThat(response.requestId()).isEqualTo(7);
    assertThat(response.complete()).isTrue();
    return response.sessions();
  }

  @Test
  void aSessionIsSentOnlyIfItDiffersAndOtherwiseItsAccessTime() {
    Snapshot session = node.session("id", new byte[1]);
    shop.sessions().merge(session);
    long same = shop.sessions().digestIndex().fingerprint("id");

    assertThat(ask(shop.id(), List.of("id", "unknown"), 0, 0)).containsExactly(session);
    assertThat(ask(shop.id(), List.of("id"), same))
        .containsExactly(new Snapshot("id", SessionState.NONE, session.accessedMillis()));
  }

  @Test
  void beyondTheSizeLimitOnlyAccessTimesAreSent() {
    shop.sessions().merge(node.session("first", new byte[5 << 20]));
    shop.sessions().merge(node.session("second", new byte[1]));

    assertThat(ask(shop.id(), List.of("first", "second"), 0, 0))
        .extracting(session -> session.state().isEmpty())
        .containsExactly(false, true);
  }

  @Test
  void anApplicationThatIsNotOpenHasNoSessions() {
    assertThat(ask(shop.id() + 1, List.of("id"), 0)).isEmpty();
  }
}
