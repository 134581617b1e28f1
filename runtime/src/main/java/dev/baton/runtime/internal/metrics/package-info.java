/** The metrics of a node and its applications, and statistics that take a scan of all sessions. */
@NullMarked
package dev.baton.runtime.internal.metrics;

import org.jspecify.annotations.NullMarked;
