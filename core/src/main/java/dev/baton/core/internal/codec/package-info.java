/** Turns an attribute's value into bytes and back, as Java serialization would. */
@NullMarked
package dev.baton.core.internal.codec;

import org.jspecify.annotations.NullMarked;
