package dev.baton.tomcat.internal.jmx;

import java.util.List;
import javax.management.openmbean.CompositeData;
import javax.management.openmbean.CompositeDataSupport;
import javax.management.openmbean.CompositeType;
import javax.management.openmbean.OpenDataException;
import javax.management.openmbean.OpenType;
import javax.management.openmbean.TabularData;
import javax.management.openmbean.TabularDataSupport;
import javax.management.openmbean.TabularType;

/** Rows in JMX's open types, which any client can read without Baton's classes. */
final class Table {
  private final String[] columns;
  private final CompositeType rowType;

  /** Creates the table's type; {@code columns} are separated by spaces. */
  Table(String name, String columns, OpenType<?>... types) {
    this.columns = columns.split(" ", -1);
    try {
      this.rowType = new CompositeType(name, name, this.columns, this.columns, types);
    } catch (OpenDataException e) {
      throw new IllegalArgumentException(e);
    }
  }

  CompositeData row(Object... values) {
    try {
      return new CompositeDataSupport(rowType, columns, values);
    } catch (OpenDataException e) {
      throw new IllegalArgumentException(e);
    }
  }

  /** Of rows that agree in the first {@code keyColumns} columns, the last is kept. */
  TabularData of(List<CompositeData> rows, int keyColumns) {
    String[] key = List.of(columns).subList(0, keyColumns).toArray(new String[0]);
    try {
      TabularData table =
          new TabularDataSupport(new TabularType(rowType.getTypeName(), "Baton", rowType, key));
      for (CompositeData row : rows) {
        table.remove(table.calculateIndex(row));
        table.put(row);
      }
      return table;
    } catch (OpenDataException e) {
      throw new IllegalArgumentException(e);
    }
  }
}
