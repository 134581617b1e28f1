/** Turns the cluster's secret into keys and a certificate. */
@NullMarked
package dev.baton.membership.internal.identity;

import org.jspecify.annotations.NullMarked;
