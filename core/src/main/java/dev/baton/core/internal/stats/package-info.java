/** The counters of a node and of its applications. */
@NullMarked
package dev.baton.core.internal.stats;

import org.jspecify.annotations.NullMarked;
