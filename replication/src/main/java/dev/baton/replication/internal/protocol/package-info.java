/**
 * Streaming, leases, fetching and repair, as state machines that run on one thread and are handed
 * their time and network.
 */
@NullMarked
package dev.baton.replication.internal.protocol;

import org.jspecify.annotations.NullMarked;
