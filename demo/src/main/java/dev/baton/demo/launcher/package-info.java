/** Runs the shop on three Tomcat processes, and takes commands from the terminal. */
@NullMarked
package dev.baton.demo.launcher;

import org.jspecify.annotations.NullMarked;
