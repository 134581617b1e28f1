/** A session's replicated state and its merge: immutable values, with no threads and no I/O. */
@NullMarked
package dev.baton.core.internal.state;

import org.jspecify.annotations.NullMarked;
