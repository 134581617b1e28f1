/** The known peers, and what is queued for each. */
@NullMarked
package dev.baton.replication.internal.peer;

import org.jspecify.annotations.NullMarked;
