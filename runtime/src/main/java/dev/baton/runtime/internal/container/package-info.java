/** The node that the applications of a servlet container share. */
@NullMarked
package dev.baton.runtime.internal.container;

import org.jspecify.annotations.NullMarked;
