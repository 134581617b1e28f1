package dev.baton.clustertest.servlet.webapp;

import static java.util.stream.Collectors.joining;

import jakarta.servlet.http.HttpSession;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** The events that this application's listeners have received on this node, in order. */
final class EventLog {
  private record Entry(String id, String event) {}

  private static final Queue<Entry> ENTRIES = new ConcurrentLinkedQueue<>();

  private EventLog() {}

  static void write(HttpSession session, String event) {
    write(session.getId(), event);
  }

  static void write(String id, String event) {
    ENTRIES.add(new Entry(withoutRoute(id), event));
  }

  /** Returns the events, one to a line, of the ids in a list with commas. */
  static String read(String ids) {
    List<String> wanted = List.of(ids.split(",")).stream().map(EventLog::withoutRoute).toList();
    return ENTRIES.stream()
        .filter(entry -> wanted.contains(entry.id))
        .map(Entry::event)
        .collect(joining("\n"));
  }

  private static String withoutRoute(String id) {
    return id.split("\\.", 2)[0];
  }
}
