/** A shop with a login and a cart. It knows nothing of Baton. */
@NullMarked
package dev.baton.example.shop;

import org.jspecify.annotations.NullMarked;
