/** A session's replicated state, a delta-state CRDT: immutable values, with no threads or I/O. */
@NullMarked
package dev.baton.core.internal.state;

import org.jspecify.annotations.NullMarked;
