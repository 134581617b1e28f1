/** The offered API, as a thin layer over the internal sessions. */
@NullMarked
package dev.baton.core.internal.api;

import org.jspecify.annotations.NullMarked;
