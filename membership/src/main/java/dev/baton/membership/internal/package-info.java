/** Cluster membership on JGroups, and the keys that a node needs in order to join. */
@NullMarked
package dev.baton.membership.internal;

import org.jspecify.annotations.NullMarked;
