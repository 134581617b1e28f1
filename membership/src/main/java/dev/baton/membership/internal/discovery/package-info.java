/** JGroups discovery protocols that find peers through seed addresses or by multicast. */
@NullMarked
package dev.baton.membership.internal.discovery;

import org.jspecify.annotations.NullMarked;
