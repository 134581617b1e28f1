/**
 * Measures Baton and other session managers on real Tomcats. Start with {@link
 * dev.baton.benchmark.Benchmark}; docs/performance.md describes the method.
 */
package dev.baton.benchmark;
