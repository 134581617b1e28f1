/** The record format, and access to a store. */
@NullMarked
package dev.baton.core.internal.storage;

import org.jspecify.annotations.NullMarked;
