/** Hooks into each request, so that replication ends before the response begins. */
@NullMarked
package dev.baton.tomcat.internal.request;

import org.jspecify.annotations.NullMarked;
