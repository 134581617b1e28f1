package dev.baton.core.internal.codec;

import org.jspecify.annotations.Nullable;

/** A value's bytes, which nobody may change, and what would speed up its next encoding. */
@SuppressWarnings("ArrayRecordComponent")
public record Encoding(byte[] bytes, @Nullable Trace trace) {}
