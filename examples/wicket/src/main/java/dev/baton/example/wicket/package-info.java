/** A Wicket application with a login and a stateful page. It knows nothing of Baton. */
@NullMarked
package dev.baton.example.wicket;

import org.jspecify.annotations.NullMarked;
