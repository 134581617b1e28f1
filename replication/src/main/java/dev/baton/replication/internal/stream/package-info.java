/** The stream of changes between two nodes, and the read leases that depend on it. */
@NullMarked
package dev.baton.replication.internal.stream;

import org.jspecify.annotations.NullMarked;
