/** Repair (anti-entropy), which also serves state transfer and handover. */
@NullMarked
package dev.baton.replication.internal.repair;

import org.jspecify.annotations.NullMarked;
