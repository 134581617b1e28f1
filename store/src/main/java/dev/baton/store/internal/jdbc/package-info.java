/** The JDBC store: one table that all nodes share. */
@NullMarked
package dev.baton.store.internal.jdbc;

import org.jspecify.annotations.NullMarked;
