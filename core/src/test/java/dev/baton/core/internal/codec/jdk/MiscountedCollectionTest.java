package dev.baton.core.internal.codec.jdk;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** No hook runs between a set's size and its iterator, so this test edits the size instead. */
class MiscountedCollectionTest {
  private static final String SIZE_AND_FIRST_ELEMENT = "\0\0\0\2t\0\1a";

  static Stream<Object> collections() {
    List<String> elements = List.of("a", "b");
    Map<String, String> entries = Map.of("a", "x", "b", "y");
    Set<String> withComparator = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    withComparator.addAll(elements);
    return Stream.of(
        new HashSet<>(elements),
        new LinkedHashSet<>(elements),
        new TreeSet<>(elements),
        withComparator,
        new HashMap<>(entries),
        new TreeMap<>(entries));
  }

  @ParameterizedTest
  @MethodSource("collections")
  void aSizeThatDiffersFromTheNumberOfElementsIsNoticed(Object collection) throws IOException {
    assertThat(isMiscounted(collection, 1)).isTrue();
    assertThat(isMiscounted(collection, 2)).isFalse();
    assertThat(isMiscounted(collection, 3)).isTrue();
    assertThat(BusyCollections.overlooksChanges(collection)).isTrue();
  }

  private static boolean isMiscounted(Object collection, int size) throws IOException {
    ByteArrayOutputStream buffer = new ByteArrayOutputStream();
    buffer.write(1);
    StreamScanner scanner = new StreamScanner();
    try (ObjectOutputStream out =
        new ObjectOutputStream(buffer) {
          @Override
          public void defaultWriteObject() throws IOException {
            drain();
            scanner.expectFieldsAt(buffer.size());
            super.defaultWriteObject();
          }
        }) {
      out.writeObject(collection);
    }
    byte[] bytes = buffer.toByteArray();
    int offset = buffer.toString(ISO_8859_1).indexOf(SIZE_AND_FIRST_ELEMENT);
    assertThat(offset).isPositive();
    bytes[offset + Integer.BYTES - 1] = (byte) size;
    assertThat(scanner.scanTo(bytes, bytes.length)).isZero();
    return scanner.sawMiscountedCollection();
  }
}
