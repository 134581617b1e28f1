/** Makes outside text safe for logs and messages. */
@NullMarked
package dev.baton.core.internal.text;

import org.jspecify.annotations.NullMarked;
