/** What the stores have in common. */
@NullMarked
package dev.baton.store.internal;

import org.jspecify.annotations.NullMarked;
