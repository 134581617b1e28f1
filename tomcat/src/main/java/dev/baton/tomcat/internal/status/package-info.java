/** What a node tells about itself over HTTP: the status page, JSON, metrics and probes. */
@NullMarked
package dev.baton.tomcat.internal.status;

import org.jspecify.annotations.NullMarked;
