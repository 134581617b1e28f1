package dev.baton.core.internal.storage;

import dev.baton.core.SessionStore;

/**
 * An application's store and its settings.
 *
 * @param location names the store in the log
 * @param shared whether other nodes may be using the same records
 */
public record StoreConfig(
    SessionStore store, String location, boolean shared, PersistencePolicy policy) {}
