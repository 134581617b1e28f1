/** A Spring MVC application with Hibernate. Its code does not refer to Baton. */
@NullMarked
package dev.baton.example.mvc;

import org.jspecify.annotations.NullMarked;
