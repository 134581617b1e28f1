/** The manager's MBean, which keeps the attributes and operations of Tomcat's own managers. */
@NullMarked
package dev.baton.tomcat.internal.jmx;

import org.jspecify.annotations.NullMarked;
