/**
 * Wires the protocol's parts together, and dispatches ticks and frames to them.
 *
 * <p>The parts are state machines that are given their clock and network, so they also run in a
 * simulation. In this package and those that it uses, all state is confined to the network thread,
 * unless a comment says that a method is thread-safe. They take no lock of their own, and never run
 * the application's code.
 */
@NullMarked
package dev.baton.replication.internal.protocol;

import org.jspecify.annotations.NullMarked;
