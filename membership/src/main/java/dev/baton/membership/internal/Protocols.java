package dev.baton.membership.internal;

import dev.baton.membership.internal.discovery.PatientPing;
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

/** The JGroups stack and its timing. */
final class Protocols {
  private static final long HEARTBEAT_INTERVAL_MILLIS = 500;
  private static final long SILENCE_LIMIT_MILLIS = 5000;

  /** A suspect has between once and twice this time to show that it lives. */
  private static final long VERIFY_MILLIS = 750;

  /** Discovery rounds come at random, from half to one and a half times this interval apart. */
  private static final long DISCOVERY_INTERVAL_MILLIS = 1000;

  private static final long MERGE_CHECK_INTERVAL_MILLIS = 2000;
  private static final long RETRANSMIT_INTERVAL_MILLIS = 250;
  private static final long JOIN_WAIT_MILLIS = 1000;
  private static final long VIEW_ACK_WAIT_MILLIS = 1000;
  private static final long LEAVE_WAIT_MILLIS = 1500;

  /** After one try fewer than this, a node starts alone and leaves the rest to a merge. */
  private static final int MAX_JOIN_ATTEMPTS = 4;

  private Protocols() {}

  /** From the bottom up. FD_SOCK2 is left out: it would open a second port, in plain text. */
  static List<Protocol> stack(TlsTransport transport, PatientPing discovery) {
    return List.of(
        transport,
        discovery,
        new MERGE3()
            .setMinInterval(DISCOVERY_INTERVAL_MILLIS / 2)
            .setMaxInterval(DISCOVERY_INTERVAL_MILLIS)
            .setCheckInterval(MERGE_CHECK_INTERVAL_MILLIS),
        new FD_ALL3().setInterval(HEARTBEAT_INTERVAL_MILLIS).setTimeout(SILENCE_LIMIT_MILLIS),
        new VERIFY_SUSPECT2().setTimeout(VERIFY_MILLIS),
        new NAKACK2().useMcastXmit(false).setXmitInterval(RETRANSMIT_INTERVAL_MILLIS),
        new UNICAST3().setXmitInterval(RETRANSMIT_INTERVAL_MILLIS),
        new STABLE(),
        new GMS()
            .printLocalAddress(false)
            .setJoinTimeout(JOIN_WAIT_MILLIS)
            .setMaxJoinAttempts(MAX_JOIN_ATTEMPTS)
            .setViewAckCollectionTimeout(VIEW_ACK_WAIT_MILLIS)
            .setLeaveTimeout(LEAVE_WAIT_MILLIS));
  }
}
