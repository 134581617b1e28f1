package dev.baton.core.internal.state;

/** The key of one register in a {@link SessionState}. */
public record Field(Kind kind, String name) implements Comparable<Field> {
  /** The creation time, in wall-clock milliseconds. A state without it is only a delta. */
  public static final Field CREATED = new Field(Kind.META, "c");

  /** The idle timeout in milliseconds; zero or less means none. */
  public static final Field TIMEOUT = new Field(Kind.META, "t");

  /** The longest timeout that was later shortened. Most sessions do not have this field. */
  public static final Field LONGEST_TIMEOUT = new Field(Kind.META, "l");

  /** The id of the node that owns the session. It is absent until the first change of owner. */
  public static final Field OWNER = new Field(Kind.META, "o");

  /** Marks the state as a tombstone. The value is how long to keep it, in milliseconds. */
  public static final Field END = new Field(Kind.META, "e");

  /** The authenticated user's name, so that sessions can be found without decoding principals. */
  public static final Field USER = new Field(Kind.NOTE, "user");

  /** Separate namespaces. Their order is part of the wire format. */
  public enum Kind {
    /** Baton's metadata. The value is a 64-bit number. */
    META,
    /** The container's data, such as the principal. It is hidden from the application. */
    NOTE,
    ATTRIBUTE
  }

  public static Field attribute(String name) {
    return new Field(Kind.ATTRIBUTE, name);
  }

  public static Field note(String name) {
    return new Field(Kind.NOTE, name);
  }

  @Override
  public int compareTo(Field other) {
    return kind != other.kind ? kind.compareTo(other.kind) : name.compareTo(other.name);
  }
}
