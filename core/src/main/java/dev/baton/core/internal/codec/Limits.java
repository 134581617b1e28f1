package dev.baton.core.internal.codec;

/** What one attribute may cost. Whatever the encoder accepts, the decoder accepts too. */
final class Limits {
  static final int MAX_BYTES = 16 << 20;
  static final int MAX_OBJECTS = 1_000_000;

  /**
   * Java serialization recurses, with up to 2.4 KB of stack for each level. This depth leaves a
   * quarter of a default stack of 1 MiB to the container and the application.
   */
  static final int MAX_DEPTH = 250;

  /** The encoder samples the depth, and may overshoot {@link #MAX_DEPTH} by this much. */
  static final int DEPTH_SAMPLING = 25;

  /** The decoder also counts a level for each superclass of the innermost object. */
  static final int MAX_DECODE_DEPTH = MAX_DEPTH + 2 * DEPTH_SAMPLING;

  /** Anything deeper takes the Java path. */
  static final int MAX_KRYO_DEPTH = 100;

  private Limits() {}

  /**
   * The bytes of arrays and hash tables that one decode may allocate. The sparsest honest case is a
   * hash set that asks for eight slots of four bytes for each element of four bytes.
   */
  static long allocationBudget(int encodedBytes) {
    return (4L << 20) + 8L * encodedBytes;
  }

  static Refusal tooLarge() {
    return new Refusal("the encoding exceeds the size limit of " + (MAX_BYTES >> 20) + " MiB");
  }

  static Refusal tooManyObjects() {
    return new Refusal("it exceeds the limit of " + MAX_OBJECTS + " objects");
  }

  static Refusal tooDeep(int limit) {
    return new Refusal("it exceeds the depth limit of " + limit + " nested objects");
  }
}
