/** The load generator, and the readings of what a cluster has used. */
package dev.baton.benchmark.measure;
