/** A small shop: an ordinary servlet application, which knows nothing of Baton. */
@NullMarked
package dev.baton.demo.shop;

import org.jspecify.annotations.NullMarked;
