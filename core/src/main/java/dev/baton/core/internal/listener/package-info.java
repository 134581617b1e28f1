/** What replication needs to know of, and to call on, values that are listeners. */
@NullMarked
package dev.baton.core.internal.listener;

import org.jspecify.annotations.NullMarked;
