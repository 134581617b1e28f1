/** Helpers for safe logging: escaping untrusted text, and limiting repeated messages. */
@NullMarked
package dev.baton.core.internal.text;

import org.jspecify.annotations.NullMarked;
