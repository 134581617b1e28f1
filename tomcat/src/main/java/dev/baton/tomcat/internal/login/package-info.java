/** Container logins that span sessions: staying signed in, and finding a user's sessions. */
@NullMarked
package dev.baton.tomcat.internal.login;

import org.jspecify.annotations.NullMarked;
