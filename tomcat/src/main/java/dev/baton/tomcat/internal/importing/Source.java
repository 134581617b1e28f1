package dev.baton.tomcat.internal.importing;

import java.io.IOException;
import java.io.InputStream;
import java.util.function.Consumer;

/** Where Tomcat has saved sessions. It is only ever read. Its {@code toString} is fit for a log. */
interface Source {
  /** Opens the same bytes each time. */
  interface Bytes {
    InputStream open() throws IOException;
  }

  /**
   * One object stream.
   *
   * @param counted whether it begins with a number of sessions, or else holds one
   */
  record Part(Bytes bytes, long length, boolean counted) {}

  /** Tells this source from any other that may be imported into the same store. */
  String identity() throws IOException;

  void forEach(Consumer<Part> reader) throws IOException;
}
