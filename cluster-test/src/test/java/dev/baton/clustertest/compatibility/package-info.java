/**
 * Checks the current build against earlier releases, which it builds from git history. It uses only
 * the jars, the public API, HTTP and JMX. See docs/compatibility.md.
 */
package dev.baton.clustertest.compatibility;
