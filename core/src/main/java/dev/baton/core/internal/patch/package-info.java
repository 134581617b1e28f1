/** Describes one array of bytes as edits to another, and applies such edits. */
@NullMarked
package dev.baton.core.internal.patch;

import org.jspecify.annotations.NullMarked;
