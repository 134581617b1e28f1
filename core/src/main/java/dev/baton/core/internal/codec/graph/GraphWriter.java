package dev.baton.core.internal.codec.graph;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Registration;
import com.esotericsoftware.kryo.io.Output;
import com.esotericsoftware.kryo.util.IdentityObjectIntMap;
import dev.baton.core.internal.codec.io.AttributeValues;
import dev.baton.core.internal.codec.io.BoundedOutput;
import dev.baton.core.internal.codec.io.CodecFailure;
import dev.baton.core.internal.codec.io.Limits;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Writes an object graph in the Kryo format. Kryo handles references, and the registry's
 * serializers do the rest. Not thread-safe. The bytes depend only on the value and on the other
 * attributes that it contains, never on the graphs that were written before.
 */
public final class GraphWriter extends Kryo {
  private static final int RETAINED_CLASSES = 64;
  private static final int FIRST_REFERENCE = 2;

  final SerializerRegistry registry;
  private AttributeValues others = AttributeValues.NONE;
  private final BoundedOutput out = new BoundedOutput();
  private final IdentityObjectIntMap<TypeSerializer> described = new IdentityObjectIntMap<>(8);
  private EncodingTrace.@Nullable Recorder recorder;
  private EncodingTrace.@Nullable Replayer replayer;

  /** By depth, how many references each open object has begun. This is the path to the latest. */
  private final int[] begun = new int[Limits.MAX_KRYO_DEPTH + 1];

  private int latestDepth;

  /** While {@link #referenceOf} runs, the references that remain up to the wanted one. */
  private int untilWanted;

  private boolean seeking;
  private @Nullable Object wanted;

  public GraphWriter(SerializerRegistry registry) {
    super(new AcyclicReferenceResolver());
    this.registry = registry;
    setAutoReset(false);
  }

  public BoundedOutput output() {
    return out;
  }

  /** Sets the values that need Java serialization, since only that format can refer to them. */
  public void setOtherAttributes(AttributeValues values) {
    others = values;
  }

  boolean isOtherAttribute(Object object) {
    return others.contains(object);
  }

  /** A quick test that uses the empty output. If it returns false, {@link #tryEncode} decides. */
  public boolean isKnownToNeedJava(Object value) {
    return registry.forClass(value.getClass()) == null
        || registry.fallbackPaths.leadsToObstacle(value, this);
  }

  /** Returns the n-th reference that the object's serializer writes, counted from 1. */
  @Nullable Object referenceOf(Object object, TypeSerializer serializer, int n) {
    seeking = true;
    untilWanted = n;
    try {
      serializer.writer.write(this, out, object);
      return wanted;
    } catch (RuntimeException e) {
      return null;
    } finally {
      seeking = false;
      wanted = null;
      out.clear();
    }
  }

  /** Appends the value. Returns false, leaving partial output, if it needs Java serialization. */
  public boolean tryEncode(Object value, EncodingTrace.@Nullable Recorder steps) {
    recorder = steps;
    try {
      write(value);
      return true;
    } catch (CodecFailure e) {
      throw e;
    } catch (RuntimeException e) {
      // Usually a FallbackException. For anything else, such as a collection that another thread
      // is changing, Java serialization is tried too, and reports the failure if it persists.
      registry.fallbackPaths.remember(value, Arrays.copyOfRange(begun, 1, latestDepth + 1));
      return false;
    } finally {
      recorder = null;
      reset();
      described.clear(RETAINED_CLASSES);
    }
  }

  /** Encodes into the empty output. Returns the new trace, or null if the old one does not fit. */
  public @Nullable EncodingTrace tryReplay(Object value, EncodingTrace trace) {
    EncodingTrace.Replayer steps = trace.new Replayer();
    out.writeBytes(trace.bytes);
    out.setPosition(1);
    // If the buffer grows, it loses the old bytes after the position, and the replay must fail.
    int capacity = out.getBuffer().length;
    replayer = steps;
    try {
      write(value);
      if (!steps.isAtEnd() || out.getBuffer().length != capacity) {
        return null;
      }
      return out.contentEquals(trace.bytes) ? trace : trace.withBytes(out.toBytes());
    } catch (RuntimeException e) {
      // If the value cannot be encoded at all, the full encoding that follows reports why.
      return null;
    } finally {
      replayer = null;
    }
  }

  /** Writes a count and that many values. */
  public void writeAll(@Nullable Object[] values) {
    out.checkRoomFor(values.length);
    out.writeVarInt(values.length, true);
    for (Object value : values) {
      write(value);
    }
  }

  void write(@Nullable Object value) {
    if (replayer != null) {
      replayer.step(this, out, value);
    } else if (seeking) {
      if (--untilWanted == 0) {
        wanted = value;
      }
    } else if (recorder == null) {
      writeInFull(value);
    } else {
      EncodingTrace.Recorder steps = recorder;
      int step = steps.begin(value, out.position());
      writeInFull(value);
      steps.end(step, out.position());
    }
  }

  /** Called when Kryo has written the class code and reference marker of a new object. */
  void beginBody(Object object) {
    if (isOtherAttribute(object)) {
      throw FallbackException.INSTANCE;
    }
    begun[getDepth()] = 0;
    if (recorder != null) {
      recorder.body(out.position());
    }
  }

  private void writeInFull(@Nullable Object value) {
    latestDepth = getDepth();
    begun[latestDepth]++;
    if (value instanceof String text && latestDepth < Limits.MAX_KRYO_DEPTH) {
      writeText(text);
    } else {
      writeClassAndObject(out, value);
    }
  }

  /** Writes the same bytes as Kryo without its lookups, because most objects are strings. */
  private void writeText(String text) {
    out.writeByte(TypeSerializer.STRING);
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
      out.writeByte(TypeSerializer.NULL);
      return null;
    }
    TypeSerializer serializer = registry.forClass(type);
    if (serializer == null || getDepth() > Limits.MAX_KRYO_DEPTH) {
      throw FallbackException.INSTANCE;
    }
    if (serializer.code != TypeSerializer.DESCRIBED) {
      out.writeByte(serializer.code);
      return serializer.registration;
    }
    int index = described.get(serializer, -1);
    if (index >= 0) {
      out.writeVarInt(TypeSerializer.REPEATED + index, true);
    } else {
      described.put(serializer, described.size);
      out.writeByte(TypeSerializer.DESCRIBED);
      out.writeBytes(serializer.descriptor);
    }
    return serializer.registration;
  }
}
