/** What both formats share: bounded buffers, limits, deserialization filters and failures. */
@NullMarked
package dev.baton.core.internal.codec.io;

import org.jspecify.annotations.NullMarked;
