/** Wires membership, transport and protocol into a running node. */
@NullMarked
package dev.baton.replication.internal.node;

import org.jspecify.annotations.NullMarked;
