/** Baton's sessions in the shape of Tomcat's. */
@NullMarked
package dev.baton.tomcat.internal.session;

import org.jspecify.annotations.NullMarked;
