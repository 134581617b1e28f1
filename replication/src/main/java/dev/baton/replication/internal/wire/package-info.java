/** The frames that nodes exchange, and their encoding. */
@NullMarked
package dev.baton.replication.internal.wire;

import org.jspecify.annotations.NullMarked;
