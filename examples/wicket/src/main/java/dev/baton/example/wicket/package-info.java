/** A Wicket application with a login and a stateful page. Its code does not refer to Baton. */
@NullMarked
package dev.baton.example.wicket;

import org.jspecify.annotations.NullMarked;
