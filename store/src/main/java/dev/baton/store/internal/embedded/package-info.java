/** The embedded store: one MVStore file for each application. */
@NullMarked
package dev.baton.store.internal.embedded;

import org.jspecify.annotations.NullMarked;
