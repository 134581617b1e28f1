package dev.baton.replication.internal.wire;

import dev.baton.core.internal.codec.fork.Fuzzer;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Public, so that Jazzer can call it. */
@Tag("fuzz")
public class FrameFuzzTest {
  @Test
  void onlyWireExceptionComesOutOfTheReader() throws Exception {
    List<byte[]> samples =
        LongStream.range(0, 5)
            .boxed()
            .flatMap(seed -> new RandomFrames(seed, seed).oneOfEach().stream())
            .map(FrameWriter::write)
            .toList();
    Fuzzer.run(FrameFuzzTest.class, samples, 100_000);
  }

  public static void fuzzerTestOneInput(byte[] input) throws WireException {
    Frame frame;
    try {
      frame = new FrameReader().read(ByteBuffer.wrap(input), 0);
    } catch (WireException e) {
      if (e.getMessage().chars().anyMatch(Character::isISOControl)) {
        throw new AssertionError("The message is not fit for a log", e);
      }
      return;
    }
    // A node passes on what it has accepted, so its peers must be able to read that.
    new FrameReader().read(ByteBuffer.wrap(FrameWriter.write(frame)), 0);
  }
}
