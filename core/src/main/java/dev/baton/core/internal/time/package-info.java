/** The clocks. Other code has them injected, so that a simulation can replace them. */
@NullMarked
package dev.baton.core.internal.time;

import org.jspecify.annotations.NullMarked;
