package dev.baton.core.internal.patch;

import dev.baton.core.internal.codec.fork.Fuzzer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Public, so that Jazzer can call it. */
@Tag("fuzz")
public class EditsFuzzTest {
  private static final String TEXT = IntStream.range(0, 200).boxed().toList().toString();
  private static final byte[] BASE = bytes(TEXT);

  @Test
  void anyEditsAreAppliedOrRejectedAndAnyDiffRoundTrips() throws Exception {
    List<byte[]> samples =
        Stream.of(TEXT, TEXT.replace("77", "x"), TEXT.substring(400) + TEXT)
            .map(EditsFuzzTest::bytes)
            .flatMap(value -> Stream.of(value, Objects.requireNonNull(Diff.between(BASE, value))))
            .toList();
    Fuzzer.run(EditsFuzzTest.class, samples, 30_000);
  }

  /** Takes the input as edits, and then as a value. */
  public static void fuzzerTestOneInput(byte[] input) {
    byte[] result = Edits.apply(BASE, input);
    if (result != null && result.length > 2 * BASE.length) {
      throw new AssertionError("The result has passed its limit");
    }
    checkRoundTrip(BASE, input);
    checkRoundTrip(input, BASE);
  }

  private static void checkRoundTrip(byte[] base, byte[] result) {
    byte[] edits = Diff.between(base, result);
    if (edits != null && !Arrays.equals(Edits.apply(base, edits), result)) {
      throw new AssertionError("The edits do not give the result");
    }
  }

  private static byte[] bytes(String text) {
    return text.getBytes(StandardCharsets.US_ASCII);
  }
}
