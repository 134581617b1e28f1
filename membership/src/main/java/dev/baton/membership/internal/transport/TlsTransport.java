package dev.baton.membership.internal.transport;

import dev.baton.membership.internal.host.MembershipThreads;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jgroups.Address;
import org.jgroups.Event;
import org.jgroups.PhysicalAddress;
import org.jgroups.View;
import org.jgroups.blocks.cs.Connection;
import org.jgroups.protocols.TCP;

/**
 * JGroups' TCP transport on {@link TlsSocketFactory}.
 *
 * <p>A connection carries messages in one direction, from the node that opened it. JGroups' default
 * of one connection per pair fails when a node has two addresses, for example behind a port mapping
 * or in a seed list, because the node rejects the second connection as a duplicate.
 */
public final class TlsTransport extends TCP {
  private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(2);
  private static final Duration DISCONNECT_DELAY = Duration.ofMillis(500);
  private static final int MAX_MESSAGE_BYTES = 1 << 20;
  private static final int STREAM_BUFFER_BYTES = 8192;

  private final InetSocketAddress bound;
  private final InetSocketAddress advertised;
  private final MessageSendQueues sendQueues;

  /** The addresses in the last view. Views arrive one at a time. */
  private volatile Set<Address> memberAddresses = Set.of();

  public TlsTransport(
      TlsSocketFactory sockets,
      MembershipThreads threads,
      InetSocketAddress bound,
      InetSocketAddress advertised) {
    this.bound = bound;
    this.advertised = advertised;
    this.sendQueues =
        new MessageSendQueues(task -> threads.newThread(task, "sender"), this::sendNow);
    setSocketFactory(sockets);
    setThreadFactory(threads);
    applyAddresses();
    use_vthreads = false;
    bundler_type = "no-bundler";
    sock_conn_timeout = (int) CONNECT_TIMEOUT.toMillis();
    max_length = MAX_MESSAGE_BYTES;
    buffered_input_stream_size = STREAM_BUFFER_BYTES;
    buffered_output_stream_size = STREAM_BUFFER_BYTES;
    tcp_nodelay = true;
    log_details = false;
  }

  private void applyAddresses() {
    bind_addr = bound.getAddress();
    bind_port = bound.getPort();
    port_range = 0;
    client_bind_addr = bound.getAddress();
    external_addr = advertised.getAddress();
    external_port = advertised.getPort();
  }

  @Override
  public void start() throws Exception {
    applyAddresses(); // Again, because a new channel applies jgroups.* system properties.
    diag_handler.setEnabled(false);
    super.start();
    srv.usePeerConnections(false);
  }

  @Override
  public void destroy() {
    sendQueues.close();
    super.destroy();
  }

  @Override
  public void send(Address destination, byte[] data, int offset, int length) {
    sendQueues.add(destination, Arrays.copyOfRange(data, offset, offset + length));
  }

  private boolean sendNow(Address destination, byte[] message) {
    try {
      super.send(destination, message, 0, message.length);
      return true;
    } catch (Exception e) {
      log.trace("Cannot send to %s: %s", destination, e);
      if (e instanceof ConnectException) {
        suspectMembersAt(destination);
      }
      return false;
    }
  }

  /** Accepts any message sent to a socket address, since this node may have several addresses. */
  @Override
  public boolean unicastDestMismatch(Address destination) {
    return !(destination instanceof PhysicalAddress) && super.unicastDestMismatch(destination);
  }

  /**
   * Replaces {@code enable_suspect_events}, which looks up only one member for the address and may
   * find the previous one after a node has restarted on the same port.
   */
  @Override
  public void connectionClosed(Connection connection) {
    if (!connection.isClosedGracefully()) {
      suspectMembersAt(connection.peerAddress());
    }
  }

  /** VERIFY_SUSPECT2 checks each suspicion, so a wrong one costs only a message. */
  private void suspectMembersAt(Address address) {
    View current = view;
    if (!connected || current == null) {
      return;
    }
    List<Address> suspects =
        current.getMembers().stream()
            .filter(member -> address.equals(getPhysicalAddressFromCache(member)))
            .toList();
    if (!suspects.isEmpty()) {
      thread_pool.execute(() -> up_prot.up(new Event(Event.SUSPECT, suspects)));
    }
  }

  /**
   * Disconnects from former members only, after their last messages have been sent. A connection
   * left open through a partition would be stalled by TCP's back-off when the partition heals.
   */
  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The timer logs a failure.
  public void retainAll(Collection<Address> addresses) {
    Set<Address> departed = new HashSet<>(memberAddresses);
    memberAddresses = Set.copyOf(addresses);
    departed.removeAll(addresses);
    if (!departed.isEmpty()) {
      timer.schedule(
          () -> disconnect(departed), DISCONNECT_DELAY.toMillis(), TimeUnit.MILLISECONDS);
    }
  }

  private void disconnect(Set<Address> departed) {
    Set<Address> keep = new HashSet<>();
    srv.forAllConnections((address, connection) -> keep.add(address));
    keep.removeAll(departed);
    keep.addAll(memberAddresses);
    srv.retainAll(keep);
  }
}
