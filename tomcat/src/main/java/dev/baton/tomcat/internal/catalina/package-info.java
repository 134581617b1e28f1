/** Code that relies on how Tomcat is implemented. Review it for each new Tomcat version. */
@NullMarked
package dev.baton.tomcat.internal.catalina;

import org.jspecify.annotations.NullMarked;
