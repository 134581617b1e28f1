package dev.baton.clustertest.servlet;

import dev.baton.clustertest.harness.Node;
import java.util.List;

/** A part of {@link AcrossNodesIT}. */
abstract class OnTrio {
  final Node a;
  final Node b;
  final Node c;
  final List<Node> all;

  OnTrio(Trio trio) {
    a = trio.a;
    b = trio.b;
    c = trio.c;
    all = trio.all;
  }
}
