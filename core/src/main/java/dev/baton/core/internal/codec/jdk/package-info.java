/** Java serialization with the application's class loader, under the filters and limits. */
@NullMarked
package dev.baton.core.internal.codec.jdk;

import org.jspecify.annotations.NullMarked;
