package dev.baton.core.internal.codec;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.ReferenceResolver;
import java.util.ArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Numbers every object of one graph, strings and boxes too, so that shared references stay shared.
 * It allows no cycle: an object can be referred to only once it is complete.
 */
@SuppressWarnings("rawtypes") // Kryo's signatures
final class References implements ReferenceResolver {
  private static final int RETAINED_OBJECTS = 2048;

  private final Numbering written = new Numbering();
  private ArrayList<@Nullable Object> read = new ArrayList<>();

  /** The numbers of the objects that are being written, by depth, from 1. */
  private final int[] open = new int[Limits.MAX_KRYO_DEPTH + 1];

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

  /** Numbers a new object already, which spares a second lookup: Kryo is about to add it. */
  @Override
  public int getWrittenId(Object object) {
    int id = written.findOrAdd(object);
    for (int depth = 1; id >= 0 && depth < kryo.getDepth(); depth++) {
      if (open[depth] == id) {
        throw NeedsJava.INSTANCE;
      }
    }
    return id;
  }

  @Override
  public int addWrittenObject(Object object) {
    int id = written.size() - 1;
    open[kryo.getDepth()] = id;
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
      throw Refusal.corrupt("a reference leads nowhere");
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
