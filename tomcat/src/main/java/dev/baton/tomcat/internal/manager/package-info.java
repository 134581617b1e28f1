/** The manager's settings, and its start and stop. */
@NullMarked
package dev.baton.tomcat.internal.manager;

import org.jspecify.annotations.NullMarked;
