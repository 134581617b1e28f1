/** The public API for sessions: {@link DeltaManager} and {@link DeltaSession}. */
@NullMarked
package dev.baton.core;

import org.jspecify.annotations.NullMarked;
