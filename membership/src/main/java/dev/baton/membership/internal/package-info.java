/** Who is in the cluster, and the identity that a node needs to get in. */
@NullMarked
package dev.baton.membership.internal;

import org.jspecify.annotations.NullMarked;
