/** Frames over one connection, the network thread, and time. */
@NullMarked
package dev.baton.replication.internal.link;

import org.jspecify.annotations.NullMarked;
