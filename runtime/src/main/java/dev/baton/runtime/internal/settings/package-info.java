/** Every setting: its name, where it comes from, and its check. */
@NullMarked
package dev.baton.runtime.internal.settings;

import org.jspecify.annotations.NullMarked;
