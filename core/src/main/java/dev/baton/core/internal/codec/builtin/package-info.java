/** The Kryo format's serializers for the JDK's values, primitive arrays and collections. */
@NullMarked
package dev.baton.core.internal.codec.builtin;

import org.jspecify.annotations.NullMarked;
