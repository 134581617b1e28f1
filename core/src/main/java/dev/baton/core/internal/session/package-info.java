/** The entry point to one application's sessions, and the wiring of the packages below it. */
@NullMarked
package dev.baton.core.internal.session;

import org.jspecify.annotations.NullMarked;
