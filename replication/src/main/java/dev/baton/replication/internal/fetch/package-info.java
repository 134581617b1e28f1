/** Reads single sessions from the peers while this node is out of sync. */
@NullMarked
package dev.baton.replication.internal.fetch;

import org.jspecify.annotations.NullMarked;
