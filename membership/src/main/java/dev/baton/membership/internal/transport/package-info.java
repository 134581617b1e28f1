/** Carries JGroups messages over mutual TLS, without letting one slow peer delay the others. */
@NullMarked
package dev.baton.membership.internal.transport;

import org.jspecify.annotations.NullMarked;
