package dev.baton.benchmark.ownership;

/** The ways in which the ownership part loads a cluster. */
public enum Traffic {
  STICKY("Sticky writes", "increment", 500, 32, false),
  STICKY_SERIAL("Sticky writes, one connection", "increment", 500, 1, false),
  SPREAD_WRITES("Spread writes to 500 sessions", "synchronized", 500, 33, true),
  CONTENDED_WRITES("Spread writes to one session", "synchronized", 1, 6, true),
  SPREAD_READS("Spread reads", "changes", 500, 33, true);

  public final String title;
  final String action;
  final int sessions;
  final int connections;
  final boolean spread;

  Traffic(String title, String action, int sessions, int connections, boolean spread) {
    this.title = title;
    this.action = action;
    this.sessions = sessions;
    this.connections = connections;
    this.spread = spread;
  }

  /** Whether one Tomcat would keep every write, even of requests that meet in a session. */
  public boolean isSynchronized() {
    return action.equals("synchronized");
  }
}
