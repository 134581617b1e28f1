/** Every setting: its name, where it comes from, and its check. */
@NullMarked
package dev.baton.replication.internal.settings;

import org.jspecify.annotations.NullMarked;
