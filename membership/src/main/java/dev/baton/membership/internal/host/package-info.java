/** Adapts the threads and the logging of JGroups to the JVM that hosts it. */
@NullMarked
package dev.baton.membership.internal.host;

import org.jspecify.annotations.NullMarked;
