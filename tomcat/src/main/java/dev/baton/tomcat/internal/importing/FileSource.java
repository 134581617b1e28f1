package dev.baton.tomcat.internal.importing;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.baton.core.internal.text.Printable;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.zip.CRC32C;
import java.util.zip.CheckedOutputStream;

/**
 * StandardManager's file, or FileStore's directory.
 *
 * @param intoSharedStore whether other nodes may import other files of the same path into the store
 */
record FileSource(Path path, boolean intoSharedStore) implements ImportSource {
  @Override
  public String identity() throws IOException {
    CRC32C content = new CRC32C();
    if (!Files.isDirectory(path)) {
      long length =
          Files.copy(path, new CheckedOutputStream(OutputStream.nullOutputStream(), content));
      return "file " + length + " " + content.getValue();
    }
    if (!intoSharedStore) {
      return "directory";
    }
    files().forEach(file -> content.update(file.getFileName().toString().getBytes(UTF_8)));
    return "directory " + content.getValue();
  }

  @Override
  public void forEach(Consumer<ObjectStream> reader) throws IOException {
    boolean single = !Files.isDirectory(path);
    for (Path file : single ? List.of(path) : files()) {
      Bytes bytes = () -> new BufferedInputStream(Files.newInputStream(file));
      reader.accept(new ObjectStream(bytes, file.toFile().length(), single));
    }
  }

  private List<Path> files() throws IOException {
    List<Path> files = new ArrayList<>();
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(path, "*.session")) {
      entries.forEach(files::add);
    }
    files.sort(null);
    return files;
  }

  @Override
  public String toString() {
    return Printable.escape(path.toString());
  }
}
