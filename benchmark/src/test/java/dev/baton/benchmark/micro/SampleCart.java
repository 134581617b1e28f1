package dev.baton.benchmark.micro;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.codec.Serialization;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;

/** The value that the benchmarks work on: a list of plain objects, about 50 bytes each. */
final class SampleCart implements Serializable {
  static final AttributeCodec CODEC =
      new AttributeCodec(SampleCart.class.getClassLoader(), Serialization.AUTO, null);

  private static final long serialVersionUID = 1;

  static final class Line implements Serializable {
    private static final long serialVersionUID = 1;

    String code;
    String title;
    long price;
    int count;
  }

  final List<Line> lines = new ArrayList<>();

  SampleCart(int size) {
    for (int i = 0; i < size; i++) {
      Line line = new Line();
      line.code = "ART-" + (100_000 + 4099 * i);
      line.title = "The product with number " + line.code.substring(3);
      line.price = 199 + 37 * i;
      line.count = 1;
      lines.add(line);
    }
  }

  byte[] encoded() throws CodecException {
    return CODEC.encode(this);
  }
}
