package dev.baton.core.internal.codec;

import dev.baton.core.internal.codec.graph.EncodingTrace;
import org.jspecify.annotations.Nullable;

/** A value's bytes, which must not be modified, and the trace that speeds up its next encoding. */
@SuppressWarnings("ArrayRecordComponent")
public record EncodedValue(byte[] bytes, @Nullable EncodingTrace trace) {}
