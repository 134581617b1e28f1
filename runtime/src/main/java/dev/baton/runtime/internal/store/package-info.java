/**
 * Turns the setting {@code store} into a session store. To add a kind of store, add it to {@link
 * StoreUri.Kind}. The compiler then asks for its case in {@link StoreFactory}.
 */
@NullMarked
package dev.baton.runtime.internal.store;

import org.jspecify.annotations.NullMarked;
