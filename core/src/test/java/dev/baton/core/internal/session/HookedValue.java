package dev.baton.core.internal.session;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** A value with hooks, which take its monitor, record their threads, and can be made to fail. */
final class HookedValue implements Serializable {
  private static final long serialVersionUID = 1;

  int number;
  Object held;
  transient Thread readOn;
  transient List<Thread> writtenOn = new CopyOnWriteArrayList<>();
  transient volatile Runnable onWrite;

  private synchronized void writeObject(ObjectOutputStream out) throws IOException {
    writtenOn.add(Thread.currentThread());
    if (onWrite != null) {
      onWrite.run();
    }
    out.defaultWriteObject();
  }

  private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
    in.defaultReadObject();
    readOn = Thread.currentThread();
    writtenOn = new CopyOnWriteArrayList<>();
  }
}
