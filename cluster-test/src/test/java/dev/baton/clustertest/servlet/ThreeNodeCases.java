package dev.baton.clustertest.servlet;

import dev.baton.testing.cluster.Node;
import java.util.List;

/** A part of {@link AcrossNodesIT}. */
abstract class ThreeNodeCases {
  final Node a;
  final Node b;
  final Node c;
  final List<Node> all;

  ThreeNodeCases(ThreeNodeCluster nodes) {
    a = nodes.a;
    b = nodes.b;
    c = nodes.c;
    all = nodes.all;
  }
}
