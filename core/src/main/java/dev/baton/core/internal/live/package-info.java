/** Sessions as requests and listeners see them. */
@NullMarked
package dev.baton.core.internal.live;

import org.jspecify.annotations.NullMarked;
