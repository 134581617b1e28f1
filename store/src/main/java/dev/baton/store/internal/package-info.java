/**
 * The built-in implementations of {@link dev.baton.core.SessionStore}, one in each subpackage.
 *
 * <p>To add a store, implement that interface in a new subpackage, test it with a subclass of
 * {@code StoreContract}, and create it in {@code StoreFactory}, which interprets the {@code store}
 * setting. To support another SQL database, add a constant to {@code jdbc.Dialect}.
 */
@NullMarked
package dev.baton.store.internal;

import org.jspecify.annotations.NullMarked;
