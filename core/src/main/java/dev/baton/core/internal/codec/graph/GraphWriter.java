package dev.baton.core.internal.codec.graph;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Registration;
import com.esotericsoftware.kryo.io.Output;
import com.esotericsoftware.kryo.util.IdentityObjectIntMap;
import dev.baton.core.internal.codec.io.AttributeValues;
import dev.baton.core.internal.codec.io.BoundedOutput;
import dev.baton.core.internal.codec.io.CodecFailure;
import dev.baton.core.internal.codec.io.Limits;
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

  /** The values that need Java serialization, since only that format can refer to them. */
  private AttributeValues others = AttributeValues.NONE;

  private final BoundedOutput out = new BoundedOutput();
  private final IdentityObjectIntMap<TypeSerializer> described = new IdentityObjectIntMap<>(8);
  private EncodingTrace.@Nullable Recorder recorder;
  private EncodingTrace.@Nullable Replayer replayer;

  private final FallbackSearch search;

  public GraphWriter(SerializerRegistry registry) {
    super(new AcyclicReferenceResolver());
    this.registry = registry;
    this.search = new FallbackSearch(registry);
    setAutoReset(false);
  }

  public BoundedOutput output() {
    return out;
  }

  boolean isOtherAttribute(Object object) {
    return others.contains(object);
  }

  /** A quick test. If it returns false, {@link #tryEncode} decides. */
  public boolean isKnownToNeedJava(Object value, AttributeValues attributes) {
    if (registry.forClass(value.getClass()) == null) {
      return true;
    } else if (!registry.fallbacks.suggestsSearch(value)) {
      return false;
    } else if (search.needsJava(value, attributes)) {
      registry.fallbacks.neededJava(value);
      return true;
    }
    registry.fallbacks.searchedInVain(value);
    return false;
  }

  /** Appends the value. Returns false, leaving partial output, if it needs Java serialization. */
  public boolean tryEncode(
      Object value, AttributeValues attributes, EncodingTrace.@Nullable Recorder steps) {
    others = attributes;
    recorder = steps;
    try {
      write(value);
      return true;
    } catch (CodecFailure e) {
      throw e;
    } catch (RuntimeException e) {
      // Usually a FallbackException. For anything else, such as a collection that another thread
      // is changing, Java serialization is tried too, and reports the failure if it persists.
      registry.fallbacks.neededJava(value);
      return false;
    } finally {
      others = AttributeValues.NONE;
      recorder = null;
      reset();
      described.clear(RETAINED_CLASSES);
    }
  }

  /** Encodes into the empty output. Returns the new trace, or null if the old one does not fit. */
  public @Nullable EncodingTrace tryReplay(
      Object value, AttributeValues attributes, EncodingTrace trace) {
    EncodingTrace.Replayer steps = trace.new Replayer();
    out.writeBytes(trace.bytes);
    out.setPosition(1);
    // If the buffer grows, it loses the old bytes after the position, and the replay must fail.
    int capacity = out.getBuffer().length;
    others = attributes;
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
      others = AttributeValues.NONE;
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
    if (recorder != null) {
      recorder.body(out.position());
    }
  }

  private void writeInFull(@Nullable Object value) {
    if (value instanceof String text && getDepth() < Limits.MAX_KRYO_DEPTH) {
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
