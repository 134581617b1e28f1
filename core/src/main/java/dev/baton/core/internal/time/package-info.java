/** The clocks, which all other code is handed so that a simulation can replace them. */
@NullMarked
package dev.baton.core.internal.time;

import org.jspecify.annotations.NullMarked;
