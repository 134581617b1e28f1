/** Decides when sessions are written to the store, swapped out and read back. */
@NullMarked
package dev.baton.core.internal.persistence;

import org.jspecify.annotations.NullMarked;
