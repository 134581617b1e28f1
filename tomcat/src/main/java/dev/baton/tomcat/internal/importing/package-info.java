/** Imports the sessions that Tomcat's own managers have saved. */
@NullMarked
package dev.baton.tomcat.internal.importing;

import org.jspecify.annotations.NullMarked;
