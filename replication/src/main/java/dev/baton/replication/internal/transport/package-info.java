/** The data connections: Netty, with mutual TLS. */
@NullMarked
package dev.baton.replication.internal.transport;

import org.jspecify.annotations.NullMarked;
