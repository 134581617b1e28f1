/** The embedded store: one H2 MVStore file for each application, on the node's own disk. */
@NullMarked
package dev.baton.store.internal.embedded;

import org.jspecify.annotations.NullMarked;
