package dev.baton.core.internal.codec.io;

/** The resource limits for one attribute, chosen so that what can be encoded can be decoded. */
public final class Limits {
  public static final int MAX_BYTES = 16 << 20;
  public static final int MAX_OBJECTS = 1_000_000;

  /**
   * Java serialization recurses, with up to 2.4 KB of stack for each level. This depth leaves a
   * quarter of a default stack of 1 MiB to the container and the application.
   */
  public static final int MAX_DEPTH = 250;

  /** The encoder samples the depth, and may overshoot {@link #MAX_DEPTH} by this much. */
  public static final int DEPTH_SAMPLING = 25;

  /** The decoder also counts a level for each superclass of the innermost object. */
  public static final int MAX_DECODE_DEPTH = MAX_DEPTH + 2 * DEPTH_SAMPLING;

  /** A value that nests deeper falls back to Java serialization. */
  public static final int MAX_KRYO_DEPTH = 100;

  private Limits() {}

  /**
   * The bytes of arrays and hash tables that one decode may allocate. The worst legitimate case is
   * a sparse hash set, which allocates eight 4-byte slots for each 4 bytes of input.
   */
  static long allocationBudget(int encodedBytes) {
    return (4L << 20) + 8L * encodedBytes;
  }

  public static CodecFailure tooLarge() {
    return new CodecFailure("the encoding exceeds the size limit of " + (MAX_BYTES >> 20) + " MiB");
  }

  public static CodecFailure tooManyObjects() {
    return new CodecFailure("it exceeds the limit of " + MAX_OBJECTS + " objects");
  }

  public static CodecFailure tooDeep(int limit) {
    return new CodecFailure("it exceeds the depth limit of " + limit + " nested objects");
  }
}
