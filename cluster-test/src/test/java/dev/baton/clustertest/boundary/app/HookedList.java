package dev.baton.clustertest.boundary.app;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.util.ArrayList;

/** A list that reports its serialization hooks to {@link Hooks}. */
class HookedList extends ArrayList<Object> {
  private static final long serialVersionUID = 1;

  final String tag;

  HookedList(String tag) {
    this.tag = tag;
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    Hooks.record(tag, "write");
    Hooks.throwIfFailing(tag);
    out.defaultWriteObject();
  }

  private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
    in.defaultReadObject();
    Hooks.record(tag, "read");
  }
}
