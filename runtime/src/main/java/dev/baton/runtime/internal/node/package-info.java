/** Wires membership, transport and protocol into a running node. */
@NullMarked
package dev.baton.runtime.internal.node;

import org.jspecify.annotations.NullMarked;
