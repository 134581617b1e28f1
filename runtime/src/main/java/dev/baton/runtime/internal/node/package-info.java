/**
 * The wiring that Tomcat and {@code BatonNode} share. A {@link Node} starts a topology and deploys
 * applications on it. An {@link Application} has its sessions, its store and its sign-in tokens.
 */
@NullMarked
package dev.baton.runtime.internal.node;

import org.jspecify.annotations.NullMarked;
