/** Writes and reads object graphs in the Kryo format, including the application's own objects. */
@NullMarked
package dev.baton.core.internal.codec.graph;

import org.jspecify.annotations.NullMarked;
