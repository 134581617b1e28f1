package dev.baton.membership.internal;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.List;
import org.jgroups.Address;
import org.jgroups.View;
import org.jgroups.util.ExtendedUUID;

/** Encodes a {@link Member} in its JGroups address, so that a view fully describes its members. */
final class MemberAddresses {
  /** The value is the id, the data port and the 4 or 16 bytes of the IP address. */
  private static final String KEY = "m1";

  private MemberAddresses() {}

  static Address of(Member member) {
    byte[] ip = member.dataAddress().getAddress().getAddress();
    ByteBuffer value = ByteBuffer.allocate(Long.BYTES + Character.BYTES + ip.length);
    value.putLong(member.id()).putChar((char) member.dataAddress().getPort()).put(ip);
    return ExtendedUUID.randomUUID().put(KEY, value.array());
  }

  static List<Member> membersOf(View view) {
    return view.getMembers().stream().map(MemberAddresses::memberOf).toList();
  }

  private static Member memberOf(Address address) {
    ByteBuffer value = ByteBuffer.wrap(((ExtendedUUID) address).get(KEY));
    long id = value.getLong();
    int port = value.getChar();
    byte[] ip = new byte[value.remaining()];
    value.get(ip);
    try {
      return new Member(id, new InetSocketAddress(InetAddress.getByAddress(ip), port));
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException(
          "A member has an IP address of " + ip.length + " bytes", e);
    }
  }
}
