/**
 * The tools that the tests of all modules share. Use or extend these instead of writing another.
 *
 * <ul>
 *   <li>{@link dev.baton.testing.FreePorts} finds ports.
 *   <li>{@link dev.baton.testing.ChildProcess} runs a command or a second JVM.
 *   <li>{@link dev.baton.testing.TcpProxy} records, delays, interrupts and corrupts traffic.
 *   <li>{@link dev.baton.testing.Browser} sends HTTP requests and keeps cookies.
 *   <li>{@link dev.baton.testing.LoadDriver} runs clients in the background.
 *   <li>{@link dev.baton.testing.JmxClient} reads the MBeans of another JVM.
 *   <li>{@link dev.baton.testing.Waits} waits for a condition.
 * </ul>
 *
 * <p>{@link dev.baton.testing.cluster} builds on them to run real Tomcats as a cluster.
 */
package dev.baton.testing;
