package dev.baton.membership.internal.discovery;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.jgroups.Address;
import org.jgroups.Message;
import org.jgroups.conf.ClassConfigurator;
import org.jgroups.protocols.PING;
import org.jgroups.protocols.PingHeader;
import org.jgroups.util.Responses;
import org.jspecify.annotations.Nullable;

/**
 * JGroups' discovery, less the way that a request travels. A starting node waits longer while an
 * answer may be on its way, so that it neither starts slowly when alone nor founds a second cluster
 * because a cold JVM was slow with its first handshake.
 */
public abstract class PatientPing extends PING {
  private static final Duration MAX_EXTRA_WAIT = Duration.ofSeconds(3);
  private static final Duration STEP = Duration.ofMillis(250);

  private final BooleanSupplier answerPending;

  PatientPing(BooleanSupplier answerPending) {
    this.answerPending = answerPending;
    id = ClassConfigurator.getProtocolId(PING.class);
    num_discovery_runs = 3;
  }

  /** What to tell the operator of a node that stays alone; null if that is as configured. */
  public abstract @Nullable String adviceWhenAlone();

  /** False makes the coordinator pass on members' addresses, which a joiner may not all know. */
  @Override
  public boolean isDynamic() {
    return false;
  }

  @Override
  public Responses findMembers(
      List<Address> members, boolean initial, boolean async, long timeout) {
    Responses responses = super.findMembers(members, initial, async, timeout);
    if (initial) {
      long deadline = System.nanoTime() + MAX_EXTRA_WAIT.toNanos();
      do {
        responses.waitFor(STEP.toMillis());
      } while (!responses.isDone()
          && answerPending.getAsBoolean()
          && deadline - System.nanoTime() > 0);
    }
    return responses;
  }

  @Override
  protected @Nullable Object handle(PingHeader header, Message message) {
    if (Objects.equals(message.getSrc(), local_addr)) {
      heardSelf(message);
      return null;
    }
    return super.handle(header, message);
  }

  /** Called with a request that came back to this node. */
  void heardSelf(Message request) {}
}
