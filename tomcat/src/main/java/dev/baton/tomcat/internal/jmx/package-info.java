/** The MBeans, each declared as one table. */
@NullMarked
package dev.baton.tomcat.internal.jmx;

import org.jspecify.annotations.NullMarked;
