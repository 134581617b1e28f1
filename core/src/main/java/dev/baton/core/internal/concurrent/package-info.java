/** Helpers for threads: bounded waits and the context class loader. */
@NullMarked
package dev.baton.core.internal.concurrent;

import org.jspecify.annotations.NullMarked;
