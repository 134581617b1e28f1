/**
 * Holds a response below the servlet API until its session changes are replicated. Only this
 * package uses the internals of Tomcat's connectors.
 */
@NullMarked
package dev.baton.tomcat.internal.gate;

import org.jspecify.annotations.NullMarked;
