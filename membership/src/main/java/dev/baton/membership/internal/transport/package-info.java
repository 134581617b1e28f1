/** Carries JGroups' messages over mutual TLS, so that no peer can block another. */
@NullMarked
package dev.baton.membership.internal.transport;

import org.jspecify.annotations.NullMarked;
