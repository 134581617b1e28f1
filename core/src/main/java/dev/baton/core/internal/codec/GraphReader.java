package dev.baton.core.internal.codec;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Registration;
import com.esotericsoftware.kryo.io.Input;
import java.io.InvalidObjectException;
import java.io.ObjectInputValidation;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Kryo's engine, reading with our forms alone. Not to be used again after a failure. */
final class GraphReader extends Kryo {
  /** What a form returns in place of null, which Kryo cannot give a reference number. */
  static final Object RESOLVED_TO_NULL = new Object();

  /**
   * Stands in for an instance of a class that is gone, and for whatever holds one. As in Java, that
   * is harmless as long as it only ends up in a field that is gone too.
   */
  record Missing(String className) {}

  private record Validation(ObjectInputValidation callback, int priority) {}

  /** What belongs to one decode. */
  private static final class Run {
    final Source in;
    final Guard guard;
    final List<Form> described = new ArrayList<>();
    final List<Validation> validations = new ArrayList<>();
    long checkedBuiltIns;
    long values;

    Run(Source in, Guard guard) {
      this.in = in;
      this.guard = guard;
    }
  }

  private final Forms forms;
  private @Nullable Run run;

  GraphReader(Forms forms) {
    super(new References());
    this.forms = forms;
    setAutoReset(false);
  }

  @Nullable Object decode(byte[] bytes, Guard guard) {
    Run current = new Run(new Source(bytes), guard);
    run = current;
    Object value = read();
    if (value instanceof Missing missing) {
      throw Refusal.classNotFound(missing.className(), null);
    }
    if (current.in.remaining() > 0) {
      throw Refusal.corrupt("they go on after the value");
    }
    validate(current.validations);
    run = null;
    reset();
    return value;
  }

  @Nullable Object read() {
    Object value = readClassAndObject(run().in);
    return value == RESOLVED_TO_NULL ? null : value;
  }

  /** Fills {@code values}, and returns the first of them that is missing. */
  @Nullable Missing readAll(@Nullable Object[] values) {
    Missing first = null;
    for (int i = 0; i < values.length; i++) {
      Object value = read();
      if (!(value instanceof Missing missing)) {
        values[i] = value;
      } else if (first == null) {
        first = missing;
      }
    }
    return first;
  }

  Guard guard() {
    return run().guard;
  }

  void registerValidation(ObjectInputValidation callback, int priority) {
    run().validations.add(0, new Validation(callback, priority));
  }

  @Override
  public @Nullable Registration readClass(Input input) {
    Run current = run();
    int code = current.in.readVarInt(true);
    current.values++;
    if (code == Form.NULL) {
      return null;
    }
    if (getDepth() > Limits.MAX_KRYO_DEPTH) {
      throw Limits.tooDeep(Limits.MAX_KRYO_DEPTH);
    }
    current.guard.advance(getDepth(), current.values, current.in.position());
    Form form = form(code, current);
    current.guard.ask(null, -1);
    return form.registration;
  }

  private Form form(int code, Run current) {
    if (code == Form.DESCRIBED) {
      Form form = forms.toRead(current.in, current.guard);
      current.described.add(form);
      return form;
    }
    if (code >= Form.REPEATED && code - Form.REPEATED < current.described.size()) {
      return current.described.get(code - Form.REPEATED);
    }
    Form form = Forms.builtIn(code);
    // Java serialization never asks a filter about a string.
    if (form.type != String.class && (current.checkedBuiltIns & (1L << code)) == 0) {
      current.checkedBuiltIns |= 1L << code;
      if (Modifier.isPublic(form.type.getModifiers())) {
        current.guard.checkClass(form.type);
      } else {
        // Nor about the superclasses of what Map.of returns, which travels as a stand-in there.
        current.guard.ask(form.type, -1);
      }
    }
    return form;
  }

  private static void validate(List<Validation> validations) {
    if (validations.isEmpty()) {
      return;
    }
    validations.sort(Comparator.comparingInt(Validation::priority).reversed());
    for (Validation validation : validations) {
      try {
        validation.callback().validateObject();
      } catch (InvalidObjectException | RuntimeException e) {
        throw Refusal.failed(validation.callback().getClass().getName(), e);
      }
    }
  }

  private Run run() {
    if (run == null) {
      throw new IllegalStateException("No decode is under way");
    }
    return run;
  }
}
