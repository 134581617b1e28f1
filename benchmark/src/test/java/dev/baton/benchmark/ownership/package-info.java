/** Measures what session ownership costs: the rates with and without it, and its delays. */
package dev.baton.benchmark.ownership;
