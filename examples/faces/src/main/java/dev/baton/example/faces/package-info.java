/** A Jakarta Faces application with scoped beans. Its code does not refer to Baton. */
@NullMarked
package dev.baton.example.faces;

import org.jspecify.annotations.NullMarked;
