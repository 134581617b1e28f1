package dev.baton.membership.internal.discovery;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.membership.internal.transport.Addresses;
import dev.baton.membership.internal.transport.AuthFailureLog;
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
 * Sends encrypted discovery requests to a multicast group; responses arrive over TLS. It replaces
 * JGroups' MPING, which parses datagrams without authenticating them.
 */
public final class MulticastPing extends DiscoveryProtocol {
  private static final int MAX_DATAGRAM_BYTES = 8192;
  private static final int TTL = 1;
  private static final int NO_INTERFACE = Integer.MIN_VALUE;

  private final InetSocketAddress group;
  private final DatagramCipher cipher;
  private final AuthFailureLog authFailures;
  private volatile String lastSendFailure = "";

  @GuardedBy("this")
  private @Nullable DatagramChannel inbound;

  @GuardedBy("this")
  private @Nullable DatagramChannel outbound;

  @GuardedBy("this")
  private int interfaceIndex = NO_INTERFACE;

  @GuardedBy("this")
  private boolean destroyed;

  public MulticastPing(
      InetSocketAddress group,
      SecretKey key,
      AuthFailureLog authFailures,
      BooleanSupplier handshaking) {
    super(handshaking);
    this.group = group;
    this.cipher = new DatagramCipher(key);
    this.authFailures = authFailures;
    max_members_in_discovery_request = 16; // Keeps a request within one packet.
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
              + Addresses.format(group)
              + " from "
              + local.getHostAddress()
              + " ("
              + e
              + "). Set bindAddress to an address of the same IP version on an interface with"
              + " multicast, or use another discovery mode.");
    }
  }

  private InetAddress localAddress() {
    InetAddress bound = transport.getBindAddr();
    return bound.isAnyLocalAddress() ? transport.getExternalAddr() : bound;
  }

  private synchronized void open(InetAddress local) throws IOException {
    NetworkInterface device = interfaceOf(local);
    var family =
        group.getAddress() instanceof Inet6Address
            ? StandardProtocolFamily.INET6
            : StandardProtocolFamily.INET;
    DatagramChannel in = DatagramChannel.open(family);
    inbound = in;
    in.setOption(StandardSocketOptions.SO_REUSEADDR, true);
    // Binding to the group address filters out other traffic, but Windows does not allow it.
    in.bind(Util.checkForWindows() ? new InetSocketAddress(local, group.getPort()) : group);
    in.join(group.getAddress(), device);

    DatagramChannel out = DatagramChannel.open(family);
    outbound = out;
    out.configureBlocking(false); // An interrupt would close a blocking channel.
    out.setOption(StandardSocketOptions.IP_MULTICAST_IF, device);
    out.setOption(StandardSocketOptions.IP_MULTICAST_TTL, TTL);
    out.bind(new InetSocketAddress(local, 0));
    getThreadFactory().newThread(() -> receiveLoop(in), "multicast").start();
    interfaceIndex = device.getIndex();
  }

  /**
   * Both channels are tied to one interface, and stop working if it is removed. The address may
   * reappear on a new interface, for example when a container is reconnected to its network.
   */
  private synchronized void rejoinIfInterfaceChanged() {
    try {
      InetAddress local = localAddress();
      if (!destroyed && interfaceOf(local).getIndex() != interfaceIndex) {
        closeChannels();
        open(local);
      }
    } catch (IOException e) {
      interfaceIndex = NO_INTERFACE;
      log.debug("Cannot rejoin %s yet: %s", group, e);
    }
  }

  private static NetworkInterface interfaceOf(InetAddress local) throws SocketException {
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
      rejoinIfInterfaceChanged();
    }
    if (outbound == null) {
      return;
    }
    try {
      var bytes = new ByteArrayDataOutputStream(256);
      request.setSrc(local_addr).writeTo(bytes);
      outbound.send(
          ByteBuffer.wrap(cipher.encrypt(Arrays.copyOf(bytes.buffer(), bytes.position()))), group);
      lastSendFailure = "";
    } catch (IOException | GeneralSecurityException e) {
      lastSendFailure = " (sending fails: " + e + ")";
      log.debug("Cannot send to %s: %s", group, e);
    }
  }

  private void receiveLoop(DatagramChannel in) {
    ByteBuffer buffer = ByteBuffer.allocate(MAX_DATAGRAM_BYTES);
    while (in.isOpen()) {
      try {
        var sender = (InetSocketAddress) in.receive(buffer.clear());
        byte[] content = cipher.decrypt(buffer.array(), buffer.position());
        if (content == null) {
          authFailures.datagramFailed(sender);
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
        + Addresses.format(group)
        + lastSendFailure
        + ". If peers are running, check that they are on one subnet that supports multicast. Most"
        + " clouds do not support it; set discovery to static or dns there.";
  }
}
