/** Describes an application's class: its serializable fields, its constructor and its hooks. */
@NullMarked
package dev.baton.core.internal.codec.schema;

import org.jspecify.annotations.NullMarked;
