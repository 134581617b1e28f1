package dev.baton.core.internal.codec.graph;

import dev.baton.core.internal.codec.graph.GraphReader.MissingClass;
import dev.baton.core.internal.codec.io.CodecFailure;
import dev.baton.core.internal.codec.schema.ClassLayout;
import dev.baton.core.internal.codec.schema.ClassLayout.SerialField;
import dev.baton.core.internal.codec.schema.ClassSchema.Level;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InvalidObjectException;
import java.io.NotActiveException;
import java.io.ObjectInputStream;
import java.io.ObjectInputValidation;
import java.io.ObjectStreamClass;
import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;

/**
 * The stream passed to a {@code readObject} method that the class did not have when the value was
 * written. It provides the stored fields. Any other read finds the end of the optional data, which
 * the superclass reports with the same exceptions as in Java serialization.
 */
final class StoredFieldsInputStream extends ObjectInputStream {
  private static final byte[] NO_OPTIONAL_DATA = {
    (byte) (STREAM_MAGIC >> 8), (byte) STREAM_MAGIC, 0, (byte) STREAM_VERSION, TC_ENDBLOCKDATA
  };

  private final GraphReader graph;
  private final Object object;
  private final Level level;
  private final ClassLayout layout;
  private final @Nullable Object[] values;
  private boolean fieldsWereRead;

  StoredFieldsInputStream(
      GraphReader graph, Object object, Level level, ClassLayout layout, @Nullable Object[] values)
      throws IOException {
    super(new ByteArrayInputStream(NO_OPTIONAL_DATA));
    this.graph = graph;
    this.object = object;
    this.level = level;
    this.layout = layout;
    this.values = values;
  }

  boolean fieldsWereRead() {
    return fieldsWereRead;
  }

  @Override
  public void defaultReadObject() throws IOException {
    markFieldsRead();
    for (int i = 0; i < values.length; i++) {
      Field field = level.fields().get(layout.fields().get(i).name());
      try {
        if (field != null) {
          field.set(object, ObjectReader.checked(field, values[i]));
        }
      } catch (IllegalAccessException e) {
        throw new IOException(e);
      }
    }
  }

  @Override
  public GetField readFields() throws IOException {
    markFieldsRead();
    return new StoredFields();
  }

  @Override
  public void registerValidation(@Nullable ObjectInputValidation callback, int priority)
      throws InvalidObjectException {
    if (callback == null) {
      throw new InvalidObjectException("The callback is null");
    }
    graph.registerValidation(callback, priority);
  }

  private void markFieldsRead() throws NotActiveException {
    if (fieldsWereRead) {
      throw new NotActiveException("The fields have already been read");
    }
    fieldsWereRead = true;
  }

  private final class StoredFields extends GetField {
    private static final char ANY = '*';

    /** Describes the local version of the class, because only the JDK can create a descriptor. */
    @Override
    public ObjectStreamClass getObjectStreamClass() {
      return ObjectStreamClass.lookup(level.type());
    }

    @Override
    public boolean defaulted(String name) {
      return find(name, ANY) < 0;
    }

    @Override
    public boolean get(String name, boolean fallback) {
      return primitive(name, 'Z', Boolean.class, fallback);
    }

    @Override
    public byte get(String name, byte fallback) {
      return primitive(name, 'B', Byte.class, fallback);
    }

    @Override
    public char get(String name, char fallback) {
      return primitive(name, 'C', Character.class, fallback);
    }

    @Override
    public short get(String name, short fallback) {
      return primitive(name, 'S', Short.class, fallback);
    }

    @Override
    public int get(String name, int fallback) {
      return primitive(name, 'I', Integer.class, fallback);
    }

    @Override
    public long get(String name, long fallback) {
      return primitive(name, 'J', Long.class, fallback);
    }

    @Override
    public float get(String name, float fallback) {
      return primitive(name, 'F', Float.class, fallback);
    }

    @Override
    public double get(String name, double fallback) {
      return primitive(name, 'D', Double.class, fallback);
    }

    @Override
    public @Nullable Object get(String name, @Nullable Object fallback) {
      int index = find(name, SerialField.REFERENCE);
      Object value = index < 0 ? fallback : values[index];
      if (value instanceof MissingClass missing) {
        throw CodecFailure.classNotFound(missing.className(), null);
      }
      return value;
    }

    private <T> T primitive(String name, char code, Class<T> box, T fallback) {
      int index = find(name, code);
      return index < 0 ? fallback : box.cast(values[index]);
    }

    /** Returns the stored field's index, or -1 for a field that only the local version has. */
    private int find(String name, char code) {
      int stored = indexOf(layout, name, code);
      if (stored < 0 && indexOf(level.layout(), name, code) < 0) {
        throw new IllegalArgumentException("There is no field " + name + " of that type");
      }
      return stored;
    }

    private static int indexOf(ClassLayout layout, String name, char code) {
      int index = layout.indexOf(name);
      return index >= 0 && (code == ANY || layout.fields().get(index).code() == code) ? index : -1;
    }
  }
}
