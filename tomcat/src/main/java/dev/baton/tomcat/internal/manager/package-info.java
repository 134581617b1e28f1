/** What {@code BatonManager} delegates to: its configuration, its life cycle and its node. */
@NullMarked
package dev.baton.tomcat.internal.manager;

import org.jspecify.annotations.NullMarked;
