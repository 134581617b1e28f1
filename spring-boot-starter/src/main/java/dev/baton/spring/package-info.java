/**
 * Puts Baton into Spring Boot's embedded Tomcat.
 *
 * <p>One jar serves Boot 3.5 and 4. A type that Boot 4 has moved appears only in a configuration
 * class of its generation, behind a condition on that type.
 */
@NullMarked
package dev.baton.spring;

import org.jspecify.annotations.NullMarked;
