package dev.baton.core.internal.codec.graph;

import dev.baton.core.internal.codec.graph.GraphReader.MissingClass;
import dev.baton.core.internal.codec.io.BoundedInput;
import dev.baton.core.internal.codec.io.CodecFailure;
import dev.baton.core.internal.codec.schema.ClassLayout;
import dev.baton.core.internal.codec.schema.ClassLayout.SerialField;
import dev.baton.core.internal.codec.schema.ClassSchema;
import dev.baton.core.internal.codec.schema.ClassSchema.Level;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads an application's objects into the local version of their class, which may differ from the
 * version that wrote them. The constructor matches the two hierarchies once, by the versioning
 * rules of the Java Object Serialization Specification, and each object then follows those steps.
 *
 * <p>The writer's version had no hooks, but the local one may. Running them is safe: the bytes hold
 * the default fields, as Java's would, and without cycles every value that a hook sees is complete.
 */
final class ObjectReader implements TypeSerializer.Reader {
  /**
   * A stored class of the hierarchy and its local counterpart. A null level means that the class is
   * no longer a superclass, and a null layout that it has become one.
   */
  private static final class Step {
    final @Nullable ClassLayout layout;
    final @Nullable Level level;
    final SerialField[] stored;

    /** The local field for each stored one, or null if it has been removed. */
    final @Nullable Field[] targets;

    Step(@Nullable ClassLayout layout, @Nullable Level level) {
      this.layout = layout;
      this.level = level;
      stored = layout == null ? new SerialField[0] : layout.fields().toArray(new SerialField[0]);
      targets = new Field[stored.length];
      for (int i = 0; level != null && i < stored.length; i++) {
        int local = level.layout().indexOf(stored[i].name());
        if (local >= 0 && level.layout().fields().get(local).code() != stored[i].code()) {
          throw changedType(level.type(), stored[i].name());
        }
        targets[i] = level.fields().get(stored[i].name());
      }
    }
  }

  private final ClassSchema schema;
  private final Step[] steps;

  /** For a record: the constructor's default arguments, and the argument for each stored field. */
  private final @Nullable Object[] defaults;

  private final int[] positions;
  private final boolean isRecord;

  ObjectReader(ClassSchema schema, List<ClassLayout> layouts) {
    this.schema = schema;
    steps = match(schema, layouts);
    isRecord = schema.type.isRecord();
    RecordComponent[] components =
        isRecord ? schema.type.getRecordComponents() : new RecordComponent[0];
    defaults =
        Arrays.stream(components)
            .map(component -> Array.get(Array.newInstance(component.getType(), 1), 0))
            .toArray();
    List<String> names = Arrays.stream(components).map(RecordComponent::getName).toList();
    positions =
        Arrays.stream(steps[steps.length - 1].stored)
            .mapToInt(field -> names.indexOf(field.name()))
            .toArray();
  }

  private static Step[] match(ClassSchema schema, List<ClassLayout> layouts) {
    int last = layouts.size() - 1;
    if (last < 0 || !layouts.get(last).className().equals(schema.type.getName())) {
      throw CodecFailure.corrupt("a descriptor does not end with its own class");
    }
    // Both hierarchies are walked upwards from the class itself, and matched by name.
    List<Step> steps = new ArrayList<>();
    int next = schema.levels.size() - 1;
    for (int i = last; i >= 0; i--) {
      ClassLayout layout = layouts.get(i);
      int match = next;
      while (match >= 0 && !schema.levels.get(match).type().getName().equals(layout.className())) {
        match--;
      }
      for (; match >= 0 && next > match; next--) {
        steps.add(0, new Step(null, schema.levels.get(next)));
      }
      steps.add(0, new Step(layout, match < 0 ? null : schema.levels.get(next--)));
    }
    for (; next >= 0; next--) {
      steps.add(0, new Step(null, schema.levels.get(next)));
    }
    return steps.toArray(new Step[0]);
  }

  @Override
  public Object read(GraphReader graph, BoundedInput in) {
    try {
      Object object = readInstance(graph);
      MethodHandle resolve = schema.readResolve;
      return resolve == null || object instanceof MissingClass
          ? object
          : resolve(resolve, object, graph);
    } catch (InvocationTargetException e) {
      Throwable cause = e.getCause() == null ? e : e.getCause();
      throw cause instanceof CodecFailure failure
          ? failure
          : CodecFailure.failed(schema.type.getName(), cause);
    } catch (ReflectiveOperationException | IOException e) {
      throw CodecFailure.failed(schema.type.getName(), e);
    }
  }

  private Object readInstance(GraphReader graph) throws ReflectiveOperationException, IOException {
    // A record has no hooks, and is built last. Until then, its arguments take the object's place.
    Object object = isRecord ? defaults.clone() : schema.constructor.newInstance();
    MissingClass missing = null;
    for (Step step : steps) {
      Level level = step.level;
      if (level == null || missing != null) {
        skip(step, graph);
      } else if (step.layout == null) {
        Method noData = level.readObjectNoData();
        if (noData != null) {
          noData.invoke(object);
        }
      } else if (level.readObject() == null) {
        missing = readFields(step, object, graph);
      } else {
        missing = readThroughHook(step, step.layout, level, level.readObject(), object, graph);
      }
    }
    if (missing != null) {
      return missing;
    }
    return isRecord ? schema.constructor.newInstance((Object[]) object) : object;
  }

  private @Nullable MissingClass readFields(Step step, Object object, GraphReader graph)
      throws IllegalAccessException {
    MissingClass missing = null;
    for (int i = 0; i < step.stored.length; i++) {
      Object value = graph.readField(step.stored[i]);
      Field target = step.targets[i];
      if (target != null && value instanceof MissingClass placeholder) {
        missing = placeholder;
      } else if (target != null && isRecord) {
        ((@Nullable Object[]) object)[positions[i]] = checked(target, value);
      } else if (target != null) {
        target.set(object, checked(target, value));
      }
    }
    return missing;
  }

  private static @Nullable MissingClass readThroughHook(
      Step step, ClassLayout layout, Level level, Method hook, Object object, GraphReader graph)
      throws ReflectiveOperationException, IOException {
    @Nullable Object[] values = graph.readFields(layout);
    for (int i = 0; i < values.length; i++) {
      if (step.targets[i] != null && values[i] instanceof MissingClass missing) {
        return missing;
      }
    }
    StoredFieldsInputStream input =
        new StoredFieldsInputStream(graph, object, level, layout, values);
    hook.invoke(object, input);
    if (values.length > 0 && !input.fieldsWereRead()) {
      throw CodecFailure.incompatible(
          level.type(), "its readObject does not read the stored fields");
    }
    return null;
  }

  private static void skip(Step step, GraphReader graph) {
    for (SerialField field : step.stored) {
      graph.readField(field);
    }
  }

  private Object resolve(MethodHandle readResolve, Object object, GraphReader graph) {
    Object resolved;
    try {
      resolved = readResolve.invoke(object);
    } catch (Throwable e) {
      throw CodecFailure.failed(schema.type.getName(), e);
    }
    if (resolved == null) {
      return GraphReader.RESOLVED_TO_NULL;
    }
    if (resolved.getClass() != schema.type) {
      Class<?> type = resolved.getClass();
      graph.guard().checkFilters(type, type.isArray() ? Array.getLength(resolved) : -1);
    }
    return resolved;
  }

  /** Returns the value if the field can hold it. A step has already checked primitive types. */
  static @Nullable Object checked(Field field, @Nullable Object value) {
    Class<?> type = field.getType();
    if (value != null && !type.isPrimitive() && !type.isInstance(value)) {
      throw changedType(field.getDeclaringClass(), field.getName());
    }
    return value;
  }

  private static CodecFailure changedType(Class<?> type, String field) {
    return CodecFailure.incompatible(type, "field " + field + " has changed its type");
  }
}
