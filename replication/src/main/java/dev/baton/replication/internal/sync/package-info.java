/** Which applications are replicated, and whether this node is in sync for each. */
@NullMarked
package dev.baton.replication.internal.sync;

import org.jspecify.annotations.NullMarked;
