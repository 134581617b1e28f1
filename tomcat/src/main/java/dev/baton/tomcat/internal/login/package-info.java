/** Container logins beyond one session: staying signed in, and all sessions of a user. */
@NullMarked
package dev.baton.tomcat.internal.login;

import org.jspecify.annotations.NullMarked;
