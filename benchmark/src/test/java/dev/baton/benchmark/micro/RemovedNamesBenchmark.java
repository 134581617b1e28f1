package dev.baton.benchmark.micro;

import dev.baton.core.DeltaManager;
import dev.baton.core.DeltaSession;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.Warmup;

/** A request that sets one attribute, in a session that has had many others. */
@Warmup(iterations = 4, time = 1)
public class RemovedNamesBenchmark extends BenchmarkDefaults {

  @Param({"0", "10000"})
  public int removedNames;

  private final DeltaManager manager = LoneNode.newManager();
  private String id;
  private int visits;

  @Setup
  public void setAndRemoveNames() {
    DeltaSession session = manager.createSession();
    id = session.getId();
    manager.requestCompleted(session);
    for (int i = 0; i < removedNames; i++) {
      set("form" + i, i);
      set("form" + i, null);
    }
  }

  private void set(String name, Object value) {
    DeltaSession session = manager.findSession(id);
    session.setAttribute(name, value);
    manager.requestCompleted(session);
  }

  @Benchmark
  public void write() {
    set("visits", visits++);
  }
}
