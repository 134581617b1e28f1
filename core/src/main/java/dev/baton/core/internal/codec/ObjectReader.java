package dev.baton.core.internal.codec;

import dev.baton.core.internal.codec.ClassPlan.Level;
import dev.baton.core.internal.codec.GraphReader.Missing;
import dev.baton.core.internal.codec.Layer.Slot;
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
 * Reads objects that were written with one layout into the class as it is here, by the rules of the
 * Java Object Serialization Specification's chapter on versioning.
 *
 * <p>The writer's class had no hooks, but this one may. Running them is sound: the bytes hold just
 * the default fields, as Java's would, and with no cycles every value that a hook sees is complete.
 */
final class ObjectReader implements Form.Reader {
  /**
   * A layer of the bytes and the level that takes it. Without a level the layer is dropped; without
   * a layer the level is new.
   */
  private static final class Step {
    final @Nullable Layer layer;
    final @Nullable Level level;
    final Slot[] slots;

    /** The field for each slot, or null where it is gone. */
    final @Nullable Field[] targets;

    Step(@Nullable Layer layer, @Nullable Level level) {
      this.layer = layer;
      this.level = level;
      slots = layer == null ? new Slot[0] : layer.slots().toArray(new Slot[0]);
      targets = new Field[slots.length];
      for (int i = 0; level != null && i < slots.length; i++) {
        int local = level.layer().indexOf(slots[i].name());
        if (local >= 0 && level.layer().slots().get(local).code() != slots[i].code()) {
          throw changedType(level.type(), slots[i].name());
        }
        targets[i] = level.fields().get(slots[i].name());
      }
    }
  }

  private final ClassPlan plan;
  private final Step[] steps;

  /** For a record: the constructor's default arguments, and the argument that each slot fills. */
  private final @Nullable Object[] defaults;

  private final int[] positions;
  private final boolean isRecord;

  static ObjectReader bind(ClassPlan plan, List<Layer> layout) {
    if (layout.isEmpty()
        || !layout.get(layout.size() - 1).className().equals(plan.type.getName())) {
      throw Refusal.corrupt("a descriptor contradicts itself");
    }
    // Both hierarchies are walked upwards from the class itself, and matched by name.
    List<Step> steps = new ArrayList<>();
    int next = plan.levels.size() - 1;
    for (int i = layout.size() - 1; i >= 0; i--) {
      Layer layer = layout.get(i);
      int match = next;
      while (match >= 0 && !plan.levels.get(match).type().getName().equals(layer.className())) {
        match--;
      }
      for (; match >= 0 && next > match; next--) {
        steps.add(0, new Step(null, plan.levels.get(next)));
      }
      steps.add(0, new Step(layer, match < 0 ? null : plan.levels.get(next--)));
    }
    for (; next >= 0; next--) {
      steps.add(0, new Step(null, plan.levels.get(next)));
    }
    return new ObjectReader(plan, steps.toArray(new Step[0]));
  }

  private ObjectReader(ClassPlan plan, Step[] steps) {
    this.plan = plan;
    this.steps = steps;
    isRecord = plan.type.isRecord();
    RecordComponent[] components =
        isRecord ? plan.type.getRecordComponents() : new RecordComponent[0];
    defaults =
        Arrays.stream(components)
            .map(component -> Array.get(Array.newInstance(component.getType(), 1), 0))
            .toArray();
    List<String> names = Arrays.stream(components).map(RecordComponent::getName).toList();
    positions =
        Arrays.stream(steps[steps.length - 1].slots)
            .mapToInt(slot -> names.indexOf(slot.name()))
            .toArray();
  }

  @Override
  public Object read(GraphReader graph, Source in) {
    try {
      Object object = isRecord ? readRecord(graph, in) : readInstance(graph, in);
      MethodHandle resolve = plan.readResolve;
      return resolve == null || object instanceof Missing
          ? object
          : resolve(resolve, object, graph);
    } catch (InvocationTargetException e) {
      Throwable cause = e.getCause() == null ? e : e.getCause();
      throw cause instanceof Refusal refusal ? refusal : Refusal.failed(plan.type.getName(), cause);
    } catch (ReflectiveOperationException | IOException e) {
      throw Refusal.failed(plan.type.getName(), e);
    }
  }

  private Object readInstance(GraphReader graph, Source in)
      throws ReflectiveOperationException, IOException {
    Object object = plan.constructor.newInstance();
    Missing missing = null;
    for (Step step : steps) {
      Level level = step.level;
      if (level == null || missing != null) {
        skip(step, graph, in);
      } else if (step.layer == null) {
        Method noData = level.readObjectNoData();
        if (noData != null) {
          noData.invoke(object);
        }
      } else if (level.readObject() == null) {
        missing = readFields(step, object, graph, in);
      } else {
        missing = readThroughHook(step, step.layer, level, level.readObject(), object, graph, in);
      }
    }
    return missing == null ? object : missing;
  }

  private static @Nullable Missing readFields(
      Step step, Object object, GraphReader graph, Source in) throws IllegalAccessException {
    Missing missing = null;
    for (int i = 0; i < step.slots.length; i++) {
      Object value = step.slots[i].read(graph, in);
      Field target = step.targets[i];
      if (target != null && value instanceof Missing gone) {
        missing = gone;
      } else if (target != null) {
        target.set(object, checked(target, value));
      }
    }
    return missing;
  }

  private static @Nullable Missing readThroughHook(
      Step step, Layer layer, Level level, Method hook, Object object, GraphReader graph, Source in)
      throws ReflectiveOperationException, IOException {
    @Nullable Object[] values = layer.readValues(graph, in);
    for (int i = 0; i < values.length; i++) {
      if (step.targets[i] != null && values[i] instanceof Missing missing) {
        return missing;
      }
    }
    HookInput input = new HookInput(graph, object, level, layer, values);
    hook.invoke(object, input);
    if (values.length > 0 && !input.fieldsWereRead()) {
      throw Refusal.incompatible(level.type(), "its readObject does not read the stored fields");
    }
    return null;
  }

  private Object readRecord(GraphReader graph, Source in) throws ReflectiveOperationException {
    for (int i = 0; i < steps.length - 1; i++) {
      skip(steps[i], graph, in);
    }
    Step step = steps[steps.length - 1];
    @Nullable Object[] arguments = defaults.clone();
    Missing missing = null;
    for (int i = 0; i < step.slots.length; i++) {
      Object value = step.slots[i].read(graph, in);
      Field target = step.targets[i];
      if (target != null && value instanceof Missing gone) {
        missing = gone;
      } else if (target != null) {
        arguments[positions[i]] = checked(target, value);
      }
    }
    return missing == null ? plan.constructor.newInstance(arguments) : missing;
  }

  private static void skip(Step step, GraphReader graph, Source in) {
    for (Slot slot : step.slots) {
      slot.read(graph, in);
    }
  }

  private Object resolve(MethodHandle readResolve, Object object, GraphReader graph) {
    Object resolved;
    try {
      resolved = readResolve.invoke(object);
    } catch (Throwable e) {
      throw Refusal.failed(plan.type.getName(), e);
    }
    if (resolved == null) {
      return GraphReader.RESOLVED_TO_NULL;
    }
    if (resolved.getClass() != plan.type) {
      Class<?> type = resolved.getClass();
      graph.guard().ask(type, type.isArray() ? Array.getLength(resolved) : -1);
    }
    return resolved;
  }

  /** Returns the value if the field can hold it. Primitive types were matched when binding. */
  static @Nullable Object checked(Field field, @Nullable Object value) {
    Class<?> type = field.getType();
    if (value != null && !type.isPrimitive() && !type.isInstance(value)) {
      throw changedType(field.getDeclaringClass(), field.getName());
    }
    return value;
  }

  private static Refusal changedType(Class<?> type, String field) {
    return Refusal.incompatible(type, "field " + field + " has changed its type");
  }
}
