/** The tokens that keep a user signed in after the session has ended. */
@NullMarked
package dev.baton.runtime.internal.signin;

import org.jspecify.annotations.NullMarked;
