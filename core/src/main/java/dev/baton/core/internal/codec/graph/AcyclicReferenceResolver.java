package dev.baton.core.internal.codec.graph;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.ReferenceResolver;
import dev.baton.core.internal.codec.io.CodecFailure;
import dev.baton.core.internal.codec.io.Limits;
import java.util.ArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Gives every object of a graph an id, strings and boxed values included, so that shared references
 * stay shared. It allows no cycle: an object can be referred to only once it is complete.
 */
@SuppressWarnings("rawtypes") // Kryo's signatures
final class AcyclicReferenceResolver implements ReferenceResolver {
  private static final int RETAINED_OBJECTS = 2048;

  private final ObjectIdTable written = new ObjectIdTable();
  private ArrayList<@Nullable Object> read = new ArrayList<>();

  /** The ids of the objects that are being written, by depth, from 1. */
  private final int[] inProgress = new int[Limits.MAX_KRYO_DEPTH + 1];

  @SuppressWarnings("NullAway.Init") // Set by Kryo's constructor.
  private Kryo kryo;

  @Override
  public void setKryo(Kryo kryo) {
    this.kryo = kryo;
  }

  @Override
  public boolean useReferences(Class type) {
    return true;
  }

  /** Also assigns an id to a new object. Kryo is about to add it, and this saves a lookup. */
  @Override
  public int getWrittenId(Object object) {
    int id = written.findOrAdd(object);
    for (int depth = 1; id >= 0 && depth < kryo.getDepth(); depth++) {
      if (inProgress[depth] == id) {
        throw FallbackException.INSTANCE;
      }
    }
    return id;
  }

  @Override
  public int addWrittenObject(Object object) {
    int id = written.size() - 1;
    inProgress[kryo.getDepth()] = id;
    return id;
  }

  @Override
  public int nextReadId(Class type) {
    int id = read.size();
    if (id == Limits.MAX_OBJECTS) {
      throw Limits.tooManyObjects();
    }
    read.add(null);
    return id;
  }

  @Override
  public void setReadObject(int id, Object object) {
    read.set(id, object);
  }

  @Override
  public Object getReadObject(Class type, int id) {
    Object object = id >= 0 && id < read.size() ? read.get(id) : null;
    if (object == null) {
      throw CodecFailure.corrupt("a reference to an unknown or incomplete object");
    }
    return object;
  }

  @Override
  public void reset() {
    written.clear();
    if (read.size() > RETAINED_OBJECTS) {
      read = new ArrayList<>();
    } else {
      read.clear();
    }
  }
}
