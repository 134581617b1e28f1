package dev.baton.benchmark;

import dev.baton.benchmark.cluster.BenchmarkCluster;

/** What each request does to its session. */
enum Workload {
  INCREMENT("Increment an Integer", 0),
  CART("Change one item of a 200-item cart and set it", 200),
  READ("Read a 10-item cart", 10),

  /** Runs only when asked for. A new object in the cart leaves Baton no trace to follow. */
  REPLACE("Replace one item of a 200-item cart and set it", 200);

  final String title;
  final int items;

  Workload(String title, int items) {
    this.title = title;
    this.items = items;
  }

  String path() {
    return BenchmarkCluster.SHOP + Options.word(this);
  }
}
