package dev.baton.membership.internal;

import java.net.InetSocketAddress;

/**
 * A node, as its peers see it.
 *
 * @param id random, and new at each start of the node
 * @param dataAddress where peers dial the node's replication port; resolved
 */
public record Member(long id, InetSocketAddress dataAddress) {}
