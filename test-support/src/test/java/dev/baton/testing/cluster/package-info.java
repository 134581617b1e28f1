/**
 * Runs stock Tomcat distributions with the drop-in jar as separate processes. Start with {@link
 * dev.baton.testing.cluster.Cluster}.
 *
 * <p>Each node's files and its {@code catalina.log} stay in {@code target/clusters/CLUSTER/NODE}.
 */
package dev.baton.testing.cluster;
