/** The node's MBean, and the means to declare others. */
@NullMarked
package dev.baton.runtime.internal.jmx;

import org.jspecify.annotations.NullMarked;
