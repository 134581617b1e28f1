/** What Baton counts. */
@NullMarked
package dev.baton.core.internal.stats;

import org.jspecify.annotations.NullMarked;
