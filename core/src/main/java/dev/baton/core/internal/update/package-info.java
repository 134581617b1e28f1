/** Everything that changes a replica: local writes, the merge, expiry and garbage collection. */
@NullMarked
package dev.baton.core.internal.update;

import org.jspecify.annotations.NullMarked;
