/** A shop with a login and a cart. Its code does not refer to Baton. */
@NullMarked
package dev.baton.example.shop;

import org.jspecify.annotations.NullMarked;
