/** The public API for running a node without Tomcat: {@link BatonNode}. */
@NullMarked
package dev.baton.replication;

import org.jspecify.annotations.NullMarked;
