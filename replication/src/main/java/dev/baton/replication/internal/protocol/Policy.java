package dev.baton.replication.internal.protocol;

/**
 * What one application asks of replication.
 *
 * @param synchronous whether a reply waits for the peers' acknowledgements
 * @param minCopies how many nodes, this one included, must hold a change
 */
public record Policy(boolean synchronous, int minCopies) {}
