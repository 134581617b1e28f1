package dev.baton.demo.shop;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;

/**
 * A list in the session that parallel requests on all nodes add to. Each adds its node's name, so
 * the list shows whether an addition was lost, and how the session moved between the nodes.
 */
final class Relay implements Serializable {
  static final int MAX_ADDITIONS = 200;
  private static final long serialVersionUID = 1;

  // Copied on each change, because a container may serialize the list without taking its lock.
  private volatile List<String> additions = new ArrayList<>();

  /** Returns false if the list is full. */
  synchronized boolean add(String node) {
    if (additions.size() >= MAX_ADDITIONS) {
      return false;
    }
    List<String> next = new ArrayList<>(additions);
    next.add(node);
    additions = next;
    return true;
  }

  /** The node of each addition, oldest first. */
  List<String> additions() {
    return List.copyOf(additions);
  }
}
