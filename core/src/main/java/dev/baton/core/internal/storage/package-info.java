/** Sessions as records: their format, and a store's faults. */
@NullMarked
package dev.baton.core.internal.storage;

import org.jspecify.annotations.NullMarked;
