package dev.baton.tomcat.internal.importing;

import java.io.IOException;
import java.io.InputStream;
import java.util.function.Consumer;

/** Where Tomcat has saved sessions. It is never written to. Its {@code toString} is safe to log. */
interface ImportSource {
  /** Opens the same bytes each time. */
  interface Bytes {
    InputStream open() throws IOException;
  }

  /**
   * One object stream.
   *
   * @param startsWithCount whether it begins with a number of sessions, or else holds one
   */
  record ObjectStream(Bytes bytes, long length, boolean startsWithCount) {}

  /** Distinguishes this source from any other that may be imported into the same store. */
  String identity() throws IOException;

  void forEach(Consumer<ObjectStream> reader) throws IOException;
}
