/** The settings that only Tomcat has. */
@NullMarked
package dev.baton.tomcat.internal.options;

import org.jspecify.annotations.NullMarked;
