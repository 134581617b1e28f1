package dev.baton.core.internal.codec;

/** How a node writes attributes. A node reads both formats, whichever one it writes. */
public enum Serialization {
  /** Kryo for the values where it behaves as Java serialization does; Java for the rest. */
  AUTO,
  /** Java serialization for everything. */
  JAVA
}
