/** Derives the TLS key and certificate from the cluster's secret. */
@NullMarked
package dev.baton.membership.internal.identity;

import org.jspecify.annotations.NullMarked;
