/** The status page, its JSON, the metrics route and the probes, independent of any HTTP server. */
@NullMarked
package dev.baton.runtime.internal.status;

import org.jspecify.annotations.NullMarked;
