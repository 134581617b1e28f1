package dev.baton.replication.internal.simulation.client;

import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.replication.internal.simulation.checker.Invariant;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The attributes' values. Each carries the number of the write that made it. */
public final class Values {
  private static final String PADDING = IntStream.range(0, 130).boxed().toList().toString();

  private Values() {}

  static Object of(Field field, int number) {
    return field.equals(Request.CART) ? new ArrayList<>(List.of(number, padding(number))) : number;
  }

  static void changeInPlace(List<?> cart, int number) {
    @SuppressWarnings("unchecked")
    List<Object> items = (List<Object>) cart;
    items.set(0, number);
    items.set(1, padding(number));
  }

  /** Differs a little from value to value, so that a patch applied to the wrong base would show. */
  private static String padding(int number) {
    return new StringBuilder(PADDING).insert(number * 37 % PADDING.length(), number).toString();
  }

  public static @Nullable Integer numberIn(@Nullable Register register) {
    try {
      return register == null || register.value() == null
          ? null
          : numberOf(SimulatedApplication.CODEC.decode(register.value()));
    } catch (CodecException e) {
      throw new AssertionError("A value is corrupt", e);
    }
  }

  static @Nullable Integer numberOf(@Nullable Object value) {
    if (!(value instanceof List<?> cart)) {
      return (Integer) value;
    }
    Integer number = (Integer) cart.get(0);
    Invariant.READS_SEE_ONLY_WHAT_WAS_WRITTEN.check(
        cart.get(1).equals(padding(number)), () -> "the cart of " + number + " is corrupt");
    return number;
  }
}
