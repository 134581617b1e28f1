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
 * JGroups discovery with an adaptive wait; subclasses decide how requests are sent. A starting node
 * waits longer only while a response may be pending. It therefore starts quickly when it is alone,
 * but does not form a second cluster because the first handshake of a cold JVM was slow.
 */
public abstract class DiscoveryProtocol extends PING {
  private static final Duration MAX_EXTRA_WAIT = Duration.ofSeconds(3);
  private static final Duration POLL_INTERVAL = Duration.ofMillis(250);

  private final BooleanSupplier responsePending;

  DiscoveryProtocol(BooleanSupplier responsePending) {
    this.responsePending = responsePending;
    // The id is sent in every header. Using PING's keeps it independent of the class name.
    id = ClassConfigurator.getProtocolId(PING.class);
    num_discovery_runs = 3;
  }

  /** Returns advice for the operator if the node stays alone, or null if no peers are expected. */
  public abstract @Nullable String adviceWhenAlone();

  /** Whether a node that has found no peer must still expect one. To be polled while true. */
  public boolean isSearching() {
    return false;
  }

  /** False makes the coordinator send members' addresses, which a joining node may not know. */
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
        responses.waitFor(POLL_INTERVAL.toMillis());
      } while (!responses.isDone()
          && responsePending.getAsBoolean()
          && deadline - System.nanoTime() > 0);
    }
    return responses;
  }

  @Override
  protected @Nullable Object handle(PingHeader header, Message message) {
    if (Objects.equals(message.getSrc(), local_addr)) {
      onOwnRequest(message);
      return null;
    }
    return super.handle(header, message);
  }

  /** Called when this node receives its own discovery request. */
  void onOwnRequest(Message request) {}
}
