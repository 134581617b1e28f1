/** The public API for Tomcat: {@link BatonManager}. */
@NullMarked
package dev.baton.tomcat;

import org.jspecify.annotations.NullMarked;
