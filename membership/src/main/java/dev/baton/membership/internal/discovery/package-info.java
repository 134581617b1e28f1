/** Finds the other nodes: by asking seeds, or by multicast. */
@NullMarked
package dev.baton.membership.internal.discovery;

import org.jspecify.annotations.NullMarked;
