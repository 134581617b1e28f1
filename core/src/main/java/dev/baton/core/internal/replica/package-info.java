/** The table of replicas, the session lock, and the interface to the cluster. */
@NullMarked
package dev.baton.core.internal.replica;

import org.jspecify.annotations.NullMarked;
