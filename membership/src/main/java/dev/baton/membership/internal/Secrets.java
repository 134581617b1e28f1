package dev.baton.membership.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads and creates secret files. No error message contains any part of a secret. */
public final class Secrets {
  public static final int MIN_LENGTH = 32;
  static final String ADVICE =
      "A secret is one line of 32 or more random characters. `openssl rand -hex 32` prints one.";

  private static final int MAX_FILE_BYTES = 4096;

  private Secrets() {}

  /** Reads a secret, in UTF-8 or UTF-16 and with any line ending. */
  public static String read(Path file) throws IOException {
    byte[] bytes = readBytes(file);
    if (bytes.length > MAX_FILE_BYTES) {
      throw unusable(file, "is larger than " + MAX_FILE_BYTES + " bytes");
    }
    String text;
    try {
      text = detectCharset(bytes).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      throw unusable(file, "is not UTF-8 or UTF-16 text");
    }
    String secret = SettingText.clean(text);
    if (secret.isEmpty()) {
      throw unusable(file, "is empty");
    }
    if (secret.chars().filter(c -> c == 0).count() > secret.length() / 4) {
      throw unusable(file, "is not UTF-8 or UTF-16 text"); // Probably UTF-32.
    }
    String flaw = describeProblem(secret);
    if (flaw != null) {
      throw unusable(file, flaw);
    }
    if (secret.length() < MIN_LENGTH) {
      throw unusable(file, "contains only " + secret.length() + " characters");
    }
    return secret;
  }

  /**
   * Describes what could make the secret differ from a copy that looks the same, or returns null.
   * For example, XML turns a line break or a tab into a space.
   */
  public static @Nullable String describeProblem(String secret) {
    if (secret.lines().count() > 1) {
      return "has more than one line";
    }
    if (secret.chars().anyMatch(Character::isISOControl)) {
      return "contains control characters";
    }
    return secret.chars().anyMatch(c -> c != ' ' && SettingText.isBlank(c))
        ? "contains an invisible character, such as a non-breaking space"
        : null;
  }

  /** Reads a secret, creating the file if it is missing. Concurrent callers get the same secret. */
  public static String readOrCreate(Path file) throws IOException {
    if (!Files.exists(file)) {
      try {
        create(file.toAbsolutePath());
      } catch (IOException e) {
        throw new IOException(
            "Cannot create the secret file " + file + " (" + e + "). Set secret or secretFile.", e);
      }
    }
    return read(file);
  }

  private static void create(Path file) throws IOException {
    Path directory = Objects.requireNonNull(file.getParent());
    if (!Files.isDirectory(directory)) {
      Files.createDirectories(directory, permissions(file, "rwx------"));
    }
    byte[] random = new byte[32];
    new SecureRandom().nextBytes(random);
    Path temp = Files.createTempFile(directory, "secret", ".tmp", permissions(file, "rw-------"));
    try {
      String line = Base64.getEncoder().encodeToString(random) + "\n";
      Files.writeString(temp, line, US_ASCII, StandardOpenOption.WRITE, StandardOpenOption.SYNC);
      publish(temp, file);
    } finally {
      Files.deleteIfExists(temp);
    }
  }

  /** Creating a link is atomic and never replaces a file, so the first of several JVMs wins. */
  private static void publish(Path temp, Path file) throws IOException {
    try {
      Files.createLink(file, temp);
    } catch (FileSystemException | UnsupportedOperationException e) {
      if (!Files.exists(file)) {
        Files.move(temp, file); // The file system does not support links.
      }
    }
  }

  /** Without POSIX permissions, the file inherits those of the user's home directory. */
  private static FileAttribute<?>[] permissions(Path file, String mode) {
    return file.getFileSystem().supportedFileAttributeViews().contains("posix")
        ? new FileAttribute<?>[] {
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(mode))
        }
        : new FileAttribute<?>[0];
  }

  private static byte[] readBytes(Path file) throws IOException {
    if (Files.isDirectory(file)) {
      throw unusable(file, "is a directory");
    }
    try (InputStream in = Files.newInputStream(file)) {
      return in.readNBytes(MAX_FILE_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw new IOException("The secret file " + file + " does not exist.", e);
    } catch (AccessDeniedException e) {
      throw new IOException(
          "The user " + System.getProperty("user.name") + " cannot read the secret file " + file,
          e);
    } catch (IOException e) {
      throw new IOException("Cannot read the secret file " + file + ": " + e.getMessage(), e);
    }
  }

  /** Without a byte-order mark, UTF-16 is recognized by the zero byte in its first character. */
  private static Charset detectCharset(byte[] bytes) {
    if (bytes.length < 2) {
      return UTF_8;
    }
    char first = ByteBuffer.wrap(bytes).getChar();
    if (first == 0xFEFF || first == 0xFFFE) {
      return UTF_16;
    }
    if (bytes[0] == 0) {
      return UTF_16BE;
    }
    return bytes[1] == 0 ? UTF_16LE : UTF_8;
  }

  private static IOException unusable(Path file, String cause) {
    return new IOException("The secret file " + file + " " + cause + ". " + ADVICE);
  }
}
