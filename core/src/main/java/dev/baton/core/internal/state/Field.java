package dev.baton.core.internal.state;

/** The name of one register of a session. */
public record Field(Kind kind, String name) implements Comparable<Field> {
  /** The creation time, in wall-clock milliseconds. A state without it is a fragment. */
  public static final Field CREATED = new Field(Kind.META, "c");

  /** The idle timeout in milliseconds; zero or less means none. */
  public static final Field TIMEOUT = new Field(Kind.META, "t");

  /** The highest timeout that has been replaced by a lower one. Most sessions do not have it. */
  public static final Field LONGEST_TIMEOUT = new Field(Kind.META, "l");

  /** Makes the state a tombstone, and says for how many milliseconds to keep it. */
  public static final Field END = new Field(Kind.META, "e");

  /**
   * The name of the user whom the container has logged in. It finds sessions with no principal
   * decoded.
   */
  public static final Field USER = new Field(Kind.NOTE, "user");

  /** Separate name spaces. Their order is part of the wire format. */
  public enum Kind {
    /** Baton's own: the value is a 64-bit number. */
    META,
    /** The container's, such as the principal: hidden from the application. */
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
