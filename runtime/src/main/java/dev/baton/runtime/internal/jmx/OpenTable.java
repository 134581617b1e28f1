package dev.baton.runtime.internal.jmx;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import javax.management.openmbean.CompositeData;
import javax.management.openmbean.CompositeDataSupport;
import javax.management.openmbean.CompositeType;
import javax.management.openmbean.OpenDataException;
import javax.management.openmbean.OpenType;
import javax.management.openmbean.TabularData;
import javax.management.openmbean.TabularDataSupport;
import javax.management.openmbean.TabularType;
import org.jspecify.annotations.Nullable;

/** Converts objects to JMX's open types, which any client can read without Baton's classes. */
public final class OpenTable<R> {
  private final String name;
  private final Map<String, Function<R, ?>> columns = new LinkedHashMap<>();
  private final List<OpenType<?>> types = new ArrayList<>();
  private @Nullable CompositeType rowType;

  public OpenTable(String name) {
    this.name = name;
  }

  /** Adds a column. All must be added before the first row is converted. */
  public <T> OpenTable<R> column(String column, OpenType<T> type, Function<R, T> getter) {
    columns.put(column, getter);
    types.add(type);
    String[] names = columns.keySet().toArray(String[]::new);
    try {
      rowType = new CompositeType(name, name, names, names, types.toArray(OpenType<?>[]::new));
    } catch (OpenDataException e) {
      throw new IllegalArgumentException(e);
    }
    return this;
  }

  public Map<String, Object> values(R object) {
    Map<String, Object> values = new LinkedHashMap<>();
    columns.forEach((column, getter) -> values.put(column, getter.apply(object)));
    return values;
  }

  public CompositeData row(R object) {
    try {
      return new CompositeDataSupport(rowType, values(object));
    } catch (OpenDataException e) {
      throw new IllegalArgumentException(e);
    }
  }

  /** Of rows that agree in the first {@code keyColumns} columns, the last is kept. */
  TabularData table(List<R> objects, int keyColumns) {
    String[] key = columns.keySet().stream().limit(keyColumns).toArray(String[]::new);
    try {
      TabularData table = new TabularDataSupport(new TabularType(name, "Baton", rowType, key));
      for (R object : objects) {
        CompositeData row = row(object);
        table.remove(table.calculateIndex(row));
        table.put(row);
      }
      return table;
    } catch (OpenDataException e) {
      throw new IllegalArgumentException(e);
    }
  }
}
