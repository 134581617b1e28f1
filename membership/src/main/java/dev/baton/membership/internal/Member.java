package dev.baton.membership.internal;

import java.net.InetSocketAddress;

/**
 * A node, as its peers see it.
 *
 * @param id a random number, chosen again each time the node starts
 * @param dataAddress the resolved address of the node's replication port
 */
public record Member(long id, InetSocketAddress dataAddress) {}
