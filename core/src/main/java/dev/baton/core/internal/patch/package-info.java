/** Computes and applies binary diffs, so that a small change to a large value is cheap to send. */
@NullMarked
package dev.baton.core.internal.patch;

import org.jspecify.annotations.NullMarked;
