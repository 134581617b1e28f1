package dev.baton.core.internal.text;

/** Escapes and truncates untrusted text, so that it cannot forge or flood a log line. */
public final class Printable {
  private static final int MAX_CHARS = 300;

  private Printable() {}

  public static String quote(String text) {
    return '"' + escape(text) + '"';
  }

  public static String escape(String text) {
    StringBuilder safe = new StringBuilder();
    for (int i = 0; i < Math.min(text.length(), MAX_CHARS); i++) {
      char c = text.charAt(i);
      int type = Character.getType(c);
      if (type == Character.CONTROL
          || type == Character.FORMAT
          || type == Character.LINE_SEPARATOR
          || type == Character.PARAGRAPH_SEPARATOR) {
        safe.append(String.format("\\u%04x", (int) c));
      } else {
        safe.append(c);
      }
    }
    return text.length() > MAX_CHARS ? safe + "..." : safe.toString();
  }

  /** Returns a prefix of the id: enough to tell sessions apart in a log, too short to use. */
  public static String sessionId(String id) {
    return escape(id.substring(0, Math.min(6, id.length() / 4))) + "...";
  }
}
