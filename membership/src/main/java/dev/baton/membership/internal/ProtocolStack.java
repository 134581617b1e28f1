package dev.baton.membership.internal;

import dev.baton.membership.internal.discovery.DiscoveryProtocol;
import dev.baton.membership.internal.transport.TlsTransport;
import java.util.List;
import org.jgroups.protocols.FD_ALL3;
import org.jgroups.protocols.MERGE3;
import org.jgroups.protocols.UNICAST3;
import org.jgroups.protocols.VERIFY_SUSPECT2;
import org.jgroups.protocols.pbcast.GMS;
import org.jgroups.protocols.pbcast.NAKACK2;
import org.jgroups.protocols.pbcast.STABLE;
import org.jgroups.stack.Protocol;

/** The JGroups protocol stack and its timeouts. */
final class ProtocolStack {
  private static final long HEARTBEAT_INTERVAL_MILLIS = 500;
  private static final long HEARTBEAT_TIMEOUT_MILLIS = 5000;

  /** A suspected member has between one and two times this long to respond. */
  private static final long VERIFY_SUSPECT_MILLIS = 750;

  /** Discovery rounds are a random 0.5 to 1.5 times this interval apart. */
  private static final long DISCOVERY_INTERVAL_MILLIS = 1000;

  private static final long MERGE_CHECK_INTERVAL_MILLIS = 2000;
  private static final long RETRANSMIT_INTERVAL_MILLIS = 250;
  private static final long JOIN_TIMEOUT_MILLIS = 1000;
  private static final long VIEW_ACK_TIMEOUT_MILLIS = 1000;
  private static final long LEAVE_TIMEOUT_MILLIS = 1500;

  /** JGroups makes one attempt fewer than this. The node then starts alone, and merges later. */
  private static final int MAX_JOIN_ATTEMPTS = 4;

  private ProtocolStack() {}

  /** Lists the protocols bottom up. FD_SOCK2 is omitted: it opens a second, unencrypted port. */
  static List<Protocol> create(TlsTransport transport, DiscoveryProtocol discovery) {
    return List.of(
        transport,
        discovery,
        new MERGE3()
            .setMinInterval(DISCOVERY_INTERVAL_MILLIS / 2)
            .setMaxInterval(DISCOVERY_INTERVAL_MILLIS)
            .setCheckInterval(MERGE_CHECK_INTERVAL_MILLIS),
        new FD_ALL3().setInterval(HEARTBEAT_INTERVAL_MILLIS).setTimeout(HEARTBEAT_TIMEOUT_MILLIS),
        new VERIFY_SUSPECT2().setTimeout(VERIFY_SUSPECT_MILLIS),
        new NAKACK2().useMcastXmit(false).setXmitInterval(RETRANSMIT_INTERVAL_MILLIS),
        new UNICAST3().setXmitInterval(RETRANSMIT_INTERVAL_MILLIS),
        new STABLE(),
        new GMS()
            .printLocalAddress(false)
            .setJoinTimeout(JOIN_TIMEOUT_MILLIS)
            .setMaxJoinAttempts(MAX_JOIN_ATTEMPTS)
            .setViewAckCollectionTimeout(VIEW_ACK_TIMEOUT_MILLIS)
            .setLeaveTimeout(LEAVE_TIMEOUT_MILLIS));
  }
}
