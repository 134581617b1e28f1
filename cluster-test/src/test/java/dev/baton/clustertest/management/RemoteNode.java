package dev.baton.clustertest.management;

import dev.baton.clustertest.management.app.JmxConnectorServlet;
import dev.baton.testing.Browser;
import dev.baton.testing.JmxClient;
import dev.baton.testing.MBean;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.WebApp;

/** A node whose MBeans are reached over RMI, as an operator's console reaches them. */
final class RemoteNode {
  static final String MANAGER = "Catalina:type=Manager,host=localhost,context=/app";
  static final String NODE = "Baton:type=Node";
  static final String ROUTES = "Catalina:type=Valve,name=JvmRouteBinderValve";
  static final String REPLICATION = "Catalina:type=Valve,name=ReplicationValve";

  final Node node;
  private final JmxClient client;

  RemoteNode(Node node) {
    this.node = node;
    this.client = JmxClient.remote(new Browser().get(node, "/jmx/open").text());
  }

  /** Prepares a node, before its start, to open a JMX connector. */
  static void allow(Node node) {
    node.config()
        .jvm("-Djava.rmi.server.hostname=" + node.address())
        .deploy(WebApp.empty("jmx").unclustered().servlet("/open", JmxConnectorServlet.class));
  }

  MBean bean(String name) {
    return client.bean(name);
  }

  @Override
  public String toString() {
    return node.toString();
  }
}
