/** The frames that nodes exchange, and their bytes. */
@NullMarked
package dev.baton.replication.internal.wire;

import org.jspecify.annotations.NullMarked;
