/** One application's sessions on one node: its replicas, and the live objects on top of them. */
@NullMarked
package dev.baton.core.internal.session;

import org.jspecify.annotations.NullMarked;
