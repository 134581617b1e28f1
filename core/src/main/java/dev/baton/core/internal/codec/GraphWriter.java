package dev.baton.core.internal.codec;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Registration;
import com.esotericsoftware.kryo.io.Output;
import com.esotericsoftware.kryo.util.IdentityObjectIntMap;
import org.jspecify.annotations.Nullable;

/**
 * Kryo's engine, writing with our forms alone. It carries nothing over from one graph to the next,
 * not even that an attempt failed, so that the bytes depend on the value only.
 */
final class GraphWriter extends Kryo {
  private static final int RETAINED_CLASSES = 64;
  private static final int FIRST_REFERENCE = 2;

  private final Forms forms;
  private final Sink out = new Sink();
  private final IdentityObjectIntMap<Form> described = new IdentityObjectIntMap<>(8);
  private Trace.@Nullable Recorder recorder;
  private Trace.@Nullable Follower follower;

  GraphWriter(Forms forms) {
    super(new References());
    this.forms = forms;
    setAutoReset(false);
  }

  Sink sink() {
    return out;
  }

  /** Appends the value to the sink, or leaves a part of it there and returns false. */
  boolean tryEncode(Object value, Trace.@Nullable Recorder steps) {
    recorder = steps;
    try {
      write(value);
      return true;
    } catch (Refusal e) {
      throw e;
    } catch (RuntimeException e) {
      // Mostly NeedsJava. For the rest, such as a collection that another thread is changing,
      // Java serialization has the last word too.
      return false;
    } finally {
      recorder = null;
      reset();
      described.clear(RETAINED_CLASSES);
    }
  }

  /** Fills the empty sink with the value's whole encoding, if the value still fits its trace. */
  boolean tryFollow(Object value, Trace trace) {
    Trace.Follower steps = trace.new Follower(forms);
    out.writeBytes(trace.bytes);
    out.setPosition(1);
    // A buffer that grows keeps only what lies before the position.
    int capacity = out.getBuffer().length;
    follower = steps;
    try {
      write(value);
      return steps.isAtEnd() && out.getBuffer().length == capacity;
    } catch (RuntimeException e) {
      // Whatever else is wrong with the value, encoding it afresh will say so.
      return false;
    } finally {
      follower = null;
    }
  }

  void write(@Nullable Object value) {
    if (follower != null) {
      follower.step(this, out, value);
    } else if (recorder == null) {
      writeAfresh(value);
    } else {
      Trace.Recorder steps = recorder;
      int step = steps.begin(value, out.position());
      writeAfresh(value);
      steps.end(step, out.position());
    }
  }

  /** The engine has written an object's class and reference, and its form is next. */
  void bodyBegins() {
    if (recorder != null) {
      recorder.body(out.position());
    }
  }

  private void writeAfresh(@Nullable Object value) {
    if (value instanceof String text && getDepth() < Limits.MAX_KRYO_DEPTH) {
      writeText(text);
    } else {
      writeClassAndObject(out, value);
    }
  }

  /** Writes what the engine would, without its lookups: most objects of most values are strings. */
  private void writeText(String text) {
    out.writeByte(ValueForms.STRING);
    int id = getReferenceResolver().getWrittenId(text);
    if (id >= 0) {
      out.writeVarInt(FIRST_REFERENCE + id, true);
    } else {
      out.writeByte(NOT_NULL);
      out.writeText(text);
    }
  }

  @Override
  @SuppressWarnings("rawtypes") // Kryo's signature
  public @Nullable Registration writeClass(Output output, @Nullable Class type) {
    if (type == null) {
      out.writeByte(Form.NULL);
      return null;
    }
    Form form = forms.toWrite(type);
    if (form == null || getDepth() > Limits.MAX_KRYO_DEPTH) {
      throw NeedsJava.INSTANCE;
    }
    if (form.code != Form.DESCRIBED) {
      out.writeByte(form.code);
      return form.registration;
    }
    int index = described.get(form, -1);
    if (index >= 0) {
      out.writeVarInt(Form.REPEATED + index, true);
    } else {
      described.put(form, described.size);
      out.writeByte(Form.DESCRIBED);
      out.writeBytes(form.descriptor);
    }
    return form.registration;
  }
}
