/** What JGroups takes from the JVM that hosts it: threads and a log. */
@NullMarked
package dev.baton.membership.internal.host;

import org.jspecify.annotations.NullMarked;
