/** A Vaadin Flow application with push and a download. Its code does not refer to Baton. */
@NullMarked
package dev.baton.example.vaadin;

import org.jspecify.annotations.NullMarked;
