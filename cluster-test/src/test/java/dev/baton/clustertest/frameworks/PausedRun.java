package dev.baton.clustertest.frameworks;

import static dev.baton.testing.Unchecked.unchecked;
import static dev.baton.testing.Waits.inBackground;

import dev.baton.testing.Waits;
import dev.baton.testing.cluster.Node;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** A script that has stopped between two requests, so that many users can share one failure. */
final class PausedRun {
  /** Covers the other users' scripts and a node's restart. */
  private static final Duration LONGEST_PAUSE = Waits.LIMIT.multipliedBy(5);

  private final CompletableFuture<Void> paused = new CompletableFuture<>();
  private final CompletableFuture<Node> successor = new CompletableFuture<>();
  private final CompletableFuture<List<String>> transcript;
  private int sent;

  /** Returns when the script has sent this many requests to the node, or has failed. */
  PausedRun(Script script, Node first, int requests) {
    transcript = inBackground(() -> script.run(() -> sent++ < requests ? first : pause()));
    transcript.whenComplete((lines, failure) -> paused.complete(null));
    await(paused, Waits.LIMIT);
  }

  /** Sends the other requests to this node, and returns the whole transcript. */
  List<String> finishOn(Node node) {
    successor.complete(node);
    return await(transcript, Waits.LIMIT);
  }

  private Node pause() {
    paused.complete(null);
    return await(successor, LONGEST_PAUSE);
  }

  private static <T> T await(CompletableFuture<T> future, Duration limit) {
    return unchecked(() -> future.get(limit.toSeconds(), TimeUnit.SECONDS));
  }
}
