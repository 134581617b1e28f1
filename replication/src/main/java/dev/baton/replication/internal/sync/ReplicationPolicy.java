package dev.baton.replication.internal.sync;

/**
 * One application's replication settings.
 *
 * @param synchronous whether a response waits for the peers' acknowledgements
 * @param minCopies how many nodes, this one included, must hold a change
 */
public record ReplicationPolicy(boolean synchronous, int minCopies) {}
