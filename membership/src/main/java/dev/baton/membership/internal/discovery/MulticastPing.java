package dev.baton.membership.internal.discovery;

import dev.baton.membership.internal.transport.Addresses;
import dev.baton.membership.internal.transport.Strangers;
import java.io.IOException;
import java.net.BindException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.function.BooleanSupplier;
import javax.crypto.SecretKey;
import org.jgroups.BytesMessage;
import org.jgroups.Message;
import org.jgroups.util.ByteArrayDataInputStream;
import org.jgroups.util.ByteArrayDataOutputStream;
import org.jgroups.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Asks a multicast group; the answers come over TLS. It stands in for JGroups' MPING, which parses
 * whatever arrives.
 */
public final class MulticastPing extends PatientPing {
  private static final int MAX_DATAGRAM_BYTES = 8192;
  private static final int TTL = 1;
  private static final int NO_DEVICE = Integer.MIN_VALUE;

  private final InetSocketAddress group;
  private final DatagramSeal seal;
  private final Strangers strangers;
  private volatile String lastSendFailure = "";

  // Guarded by this.
  private @Nullable DatagramChannel inbound;
  private @Nullable DatagramChannel outbound;
  private int deviceIndex = NO_DEVICE;
  private boolean destroyed;

  public MulticastPing(
      InetSocketAddress group, SecretKey key, Strangers strangers, BooleanSupplier handshaking) {
    super(handshaking);
    this.group = group;
    this.seal = new DatagramSeal(key);
    this.strangers = strangers;
    max_members_in_discovery_request = 16; // keeps a request within one packet
  }

  @Override
  public void start() throws Exception {
    super.start();
    InetAddress local = localAddress();
    try {
      open(local);
    } catch (IOException | IllegalArgumentException | UnsupportedOperationException e) {
      closeChannels();
      throw new BindException(
          "Cannot use the multicast group "
              + Addresses.text(group)
              + " from "
              + local.getHostAddress()
              + " ("
              + e
              + "). Set bindAddress to an address of the same IP version on an interface with"
              + " multicast, or use another discovery.");
    }
  }

  private InetAddress localAddress() {
    InetAddress bound = transport.getBindAddr();
    return bound.isAnyLocalAddress() ? transport.getExternalAddr() : bound;
  }

  private synchronized void open(InetAddress local) throws IOException {
    NetworkInterface device = deviceOf(local);
    var family =
        group.getAddress() instanceof Inet6Address
            ? StandardProtocolFamily.INET6
            : StandardProtocolFamily.INET;
    DatagramChannel in = DatagramChannel.open(family);
    inbound = in;
    in.setOption(StandardSocketOptions.SO_REUSEADDR, true);
    // Bound to the group, the port takes no other traffic. Windows does not allow that.
    in.bind(Util.checkForWindows() ? new InetSocketAddress(local, group.getPort()) : group);
    in.join(group.getAddress(), device);

    DatagramChannel out = DatagramChannel.open(family);
    outbound = out;
    out.configureBlocking(false); // or an interrupt of a sending thread would close it
    out.setOption(StandardSocketOptions.IP_MULTICAST_IF, device);
    out.setOption(StandardSocketOptions.IP_MULTICAST_TTL, TTL);
    out.bind(new InetSocketAddress(local, 0));
    getThreadFactory().newThread(() -> receiveAll(in), "multicast").start();
    deviceIndex = device.getIndex();
  }

  /**
   * Both channels are tied to one interface, and stay dead once that has gone. The address may come
   * back on a new one, as when a container is connected to its network again.
   */
  private synchronized void followAddress() {
    try {
      InetAddress local = localAddress();
      if (!destroyed && deviceOf(local).getIndex() != deviceIndex) {
        closeChannels();
        open(local);
      }
    } catch (IOException e) {
      deviceIndex = NO_DEVICE;
      log.debug("Cannot join %s again yet: %s", group, e);
    }
  }

  private static NetworkInterface deviceOf(InetAddress local) throws SocketException {
    NetworkInterface device = NetworkInterface.getByInetAddress(local);
    if (device == null && local.isLoopbackAddress()) {
      device = NetworkInterface.getByInetAddress(InetAddress.getLoopbackAddress());
    }
    if (device == null) {
      throw new SocketException("no interface has that address");
    }
    return device;
  }

  @Override
  public void destroy() {
    synchronized (this) {
      destroyed = true;
      closeChannels();
    }
    super.destroy();
  }

  private synchronized void closeChannels() {
    Util.close(inbound, outbound);
  }

  @Override
  protected synchronized void sendMcastDiscoveryRequest(Message request) {
    if (!lastSendFailure.isEmpty()) {
      followAddress();
    }
    DatagramChannel out = outbound;
    if (out == null) {
      return;
    }
    try {
      var bytes = new ByteArrayDataOutputStream(256);
      request.setSrc(local_addr).writeTo(bytes);
      out.send(ByteBuffer.wrap(seal.seal(Arrays.copyOf(bytes.buffer(), bytes.position()))), group);
      lastSendFailure = "";
    } catch (IOException | GeneralSecurityException e) {
      lastSendFailure = " (sending fails: " + e + ")";
      log.debug("Cannot send to %s: %s", group, e);
    }
  }

  private void receiveAll(DatagramChannel in) {
    ByteBuffer buffer = ByteBuffer.allocate(MAX_DATAGRAM_BYTES);
    while (in.isOpen()) {
      try {
        var sender = (InetSocketAddress) in.receive(buffer.clear());
        byte[] content = seal.open(buffer.array(), buffer.position());
        if (content == null) {
          strangers.refusedDatagram(sender);
        } else {
          Message request = new BytesMessage();
          request.readFrom(new ByteArrayDataInputStream(content));
          up(request);
        }
      } catch (Exception e) {
        log.debug("Dropped a datagram from %s: %s", group, e);
      }
    }
  }

  @Override
  public String adviceWhenAlone() {
    return "No node answers on the multicast group "
        + Addresses.text(group)
        + lastSendFailure
        + ". If others run, check that they share a subnet that carries multicast; most clouds do"
        + " not, and need discovery static or dns.";
  }
}
