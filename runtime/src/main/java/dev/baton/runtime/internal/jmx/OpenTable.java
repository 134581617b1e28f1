package dev.baton.runtime.internal.jmx;

import java.util.ArrayList;
import java.util.List;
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
  private final List<String> columns = new ArrayList<>();
  private final List<OpenType<?>> types = new ArrayList<>();
  private final List<Function<R, ?>> getters = new ArrayList<>();

  private @Nullable CompositeType rowType;

  public OpenTable(String name) {
    this.name = name;
  }

  /** Adds a column. All must be added before the first row is converted. */
  public <T> OpenTable<R> column(String column, OpenType<T> type, Function<R, T> getter) {
    columns.add(column);
    types.add(type);
    getters.add(getter);
    String[] names = columns.toArray(String[]::new);
    try {
      rowType = new CompositeType(name, name, names, names, types.toArray(OpenType<?>[]::new));
    } catch (OpenDataException e) {
      throw new IllegalArgumentException(e);
    }
    return this;
  }

  public CompositeData row(R object) {
    Object[] values = getters.stream().map(getter -> getter.apply(object)).toArray();
    try {
      return new CompositeDataSupport(rowType, columns.toArray(String[]::new), values);
    } catch (OpenDataException e) {
      throw new IllegalArgumentException(e);
    }
  }

  /** Of rows that agree in the first {@code keyColumns} columns, the last is kept. */
  TabularData table(List<R> objects, int keyColumns) {
    String[] key = columns.subList(0, keyColumns).toArray(String[]::new);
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
