package dev.baton.benchmark;

/** One way to load a cluster. Unless it is spread, all requests go to the first node. */
record Scenario(Workload workload, int nodes, int connections, boolean spread) {
  static final int NODES = 3;
  private static final int CONNECTIONS = 32;

  static final Scenario ONE_CONNECTION = new Scenario(Workload.INCREMENT, NODES, 1, false);

  /** Each node gets the same number of connections. */
  static final Scenario SPREAD = new Scenario(Workload.INCREMENT, NODES, 33, true);

  static Scenario of(Workload workload) {
    return new Scenario(workload, NODES, CONNECTIONS, false);
  }

  static Scenario ofNodes(int nodes) {
    return new Scenario(Workload.INCREMENT, nodes, CONNECTIONS, false);
  }

  @Override
  public String toString() {
    return "%s-n%d-c%d".formatted(Options.word(workload), nodes, connections);
  }
}
