/** Serves the status routes from Tomcat, and decides who may see them. */
@NullMarked
package dev.baton.tomcat.internal.status;

import org.jspecify.annotations.NullMarked;
