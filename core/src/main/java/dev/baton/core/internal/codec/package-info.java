/** Encodes attribute values as bytes and back, with the semantics of Java serialization. */
@NullMarked
package dev.baton.core.internal.codec;

import org.jspecify.annotations.NullMarked;
