/** Decoded values, and the dirty checks that turn their changes into registers. */
@NullMarked
package dev.baton.core.internal.attribute;

import org.jspecify.annotations.NullMarked;
