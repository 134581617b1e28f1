/** Sets up a cluster with each of the session managers that the benchmark compares. */
package dev.baton.benchmark.cluster;
