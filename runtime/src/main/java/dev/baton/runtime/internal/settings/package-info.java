/**
 * Declares the settings in {@link Setting}, reads them from their sources, and validates them into
 * {@link Settings}.
 */
@NullMarked
package dev.baton.runtime.internal.settings;

import org.jspecify.annotations.NullMarked;
