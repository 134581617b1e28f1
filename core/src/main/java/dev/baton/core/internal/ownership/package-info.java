/** Which node may change a session: handover, takeover, fencing, and what requests have read. */
@NullMarked
package dev.baton.core.internal.ownership;

import org.jspecify.annotations.NullMarked;
