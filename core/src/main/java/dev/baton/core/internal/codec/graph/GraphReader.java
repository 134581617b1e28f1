package dev.baton.core.internal.codec.graph;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Registration;
import com.esotericsoftware.kryo.io.Input;
import dev.baton.core.internal.codec.io.BoundedInput;
import dev.baton.core.internal.codec.io.CodecFailure;
import dev.baton.core.internal.codec.io.DecodeGuard;
import dev.baton.core.internal.codec.io.Limits;
import dev.baton.core.internal.codec.schema.ClassLayout;
import dev.baton.core.internal.codec.schema.ClassLayout.SerialField;
import java.io.InvalidObjectException;
import java.io.ObjectInputValidation;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads an object graph in the Kryo format, and applies the filters and limits as a Java stream
 * would. Not thread-safe. Discard it after a failure, because Kryo cannot be reset completely.
 */
public final class GraphReader extends Kryo {
  /** What a serializer returns in place of null, to which Kryo cannot assign a reference id. */
  static final Object RESOLVED_TO_NULL = new Object();

  /**
   * A placeholder for an instance of a class that no longer exists, and for any object that holds
   * one. As in Java serialization, it is an error only if it reaches a field that still exists.
   */
  public record MissingClass(String className) {}

  private record Validation(ObjectInputValidation callback, int priority) {}

  private static final Comparator<Validation> HIGHEST_FIRST =
      Comparator.comparingInt(Validation::priority).reversed();

  /** The state of one call of {@link #decode}. */
  private static final class State {
    final BoundedInput in;
    final DecodeGuard guard;
    final List<TypeSerializer> described = new ArrayList<>();
    final List<Validation> validations = new ArrayList<>();
    long checkedBuiltIns;
    long values;

    State(BoundedInput in, DecodeGuard guard) {
      this.in = in;
      this.guard = guard;
    }
  }

  private final SerializerRegistry registry;
  private @Nullable State state;

  public GraphReader(SerializerRegistry registry) {
    super(new AcyclicReferenceResolver());
    this.registry = registry;
    setAutoReset(false);
  }

  public @Nullable Object decode(byte[] bytes, DecodeGuard guard) {
    State current = new State(new BoundedInput(bytes), guard);
    state = current;
    Object value = read();
    if (value instanceof MissingClass missing) {
      throw CodecFailure.classNotFound(missing.className(), null);
    }
    if (current.in.remaining() > 0) {
      throw CodecFailure.corrupt("data follows the end of the value");
    }
    validate(current.validations);
    state = null;
    reset();
    return value;
  }

  @Nullable Object read() {
    Object value = readClassAndObject(state().in);
    return value == RESOLVED_TO_NULL ? null : value;
  }

  /** Fills {@code values}, and returns the placeholder for the first one whose class is missing. */
  public @Nullable MissingClass readAll(@Nullable Object[] values) {
    MissingClass first = null;
    for (int i = 0; i < values.length; i++) {
      Object value = read();
      if (!(value instanceof MissingClass missing)) {
        values[i] = value;
      } else if (first == null) {
        first = missing;
      }
    }
    return first;
  }

  /** Reads an array's length, and checks it against the input, the budget and the filters. */
  public int readArrayLength(Class<?> arrayType) {
    Class<?> element = arrayType.getComponentType();
    int length =
        state().in.readCount(element.isPrimitive() ? DecodeGuard.elementBytes(element) : 1);
    guard().chargeArray(arrayType, length);
    guard().checkFilters(arrayType, length);
    return length;
  }

  @Nullable Object readField(SerialField field) {
    BoundedInput in = state().in;
    return switch (field.code()) {
      case 'Z' -> in.readBoolean();
      case 'B' -> in.readByte();
      case 'C' -> in.readChar();
      case 'S' -> in.readShort();
      case 'I' -> in.readVarInt(false);
      case 'J' -> in.readVarLong(false);
      case 'F' -> in.readFloat();
      case 'D' -> in.readDouble();
      default -> read();
    };
  }

  @Nullable Object[] readFields(ClassLayout layout) {
    // Not allocated in advance: a corrupt descriptor can claim many fields for each nested object.
    List<@Nullable Object> values = new ArrayList<>();
    for (SerialField field : layout.fields()) {
      values.add(readField(field));
    }
    return values.toArray();
  }

  public DecodeGuard guard() {
    return state().guard;
  }

  void registerValidation(ObjectInputValidation callback, int priority) {
    state().validations.add(0, new Validation(callback, priority));
  }

  @Override
  public @Nullable Registration readClass(Input input) {
    State current = state();
    int code = current.in.readVarInt(true);
    current.values++;
    if (code == TypeSerializer.NULL) {
      return null;
    }
    if (getDepth() > Limits.MAX_KRYO_DEPTH) {
      throw Limits.tooDeep(Limits.MAX_KRYO_DEPTH);
    }
    current.guard.setProgress(getDepth(), current.values, current.in.position());
    TypeSerializer serializer = serializerFor(code, current);
    current.guard.checkFilters(null, -1);
    return serializer.registration;
  }

  private TypeSerializer serializerFor(int code, State current) {
    if (code == TypeSerializer.DESCRIBED) {
      TypeSerializer serializer = registry.readDescriptor(current.in, current.guard);
      current.described.add(serializer);
      return serializer;
    }
    if (code >= TypeSerializer.REPEATED
        && code - TypeSerializer.REPEATED < current.described.size()) {
      return current.described.get(code - TypeSerializer.REPEATED);
    }
    TypeSerializer serializer = registry.builtIn(code);
    // Java serialization never passes String to a filter.
    if (serializer.type != String.class && (current.checkedBuiltIns & (1L << code)) == 0) {
      current.checkedBuiltIns |= 1L << code;
      if (Modifier.isPublic(serializer.type.getModifiers())) {
        current.guard.checkClass(serializer.type);
      } else {
        // Java writes Map.of and the like as a proxy, so a filter never sees their superclasses.
        current.guard.checkFilters(serializer.type, -1);
      }
    }
    return serializer;
  }

  private static void validate(List<Validation> validations) {
    validations.sort(HIGHEST_FIRST);
    for (Validation validation : validations) {
      try {
        validation.callback().validateObject();
      } catch (InvalidObjectException | RuntimeException e) {
        throw CodecFailure.failed(validation.callback().getClass().getName(), e);
      }
    }
  }

  private State state() {
    if (state == null) {
      throw new IllegalStateException("No value is being decoded");
    }
    return state;
  }
}
