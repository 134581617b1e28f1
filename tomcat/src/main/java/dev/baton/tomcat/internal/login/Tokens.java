package dev.baton.tomcat.internal.login;

import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.session.CommitScope;
import dev.baton.core.internal.session.LiveSession;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.state.Field;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The "stay signed in" tokens of one application.
 *
 * <p>Each is a session of a hidden companion application, whose id is the token's hash. It is never
 * accessed again, so its timeout is its lifetime. Replication, repair, revocation by tombstone and
 * cleaning up are thus those of any session.
 */
public final class Tokens {

  private static final Field AUTH_TYPE = Field.note("authType");
  private static final Field PRINCIPAL = Field.note("principal");
  private static final int TOKEN_BYTES = 32;
  private static final Pattern TOKEN = Pattern.compile("[\\w-]{43}");

  /**
   * Whom a token signs in.
   *
   * @param principal encoded, and only if the realm cannot look the user up
   */
  record Grant(String user, @Nullable String authType, @Nullable String principal) {}

  private final SessionManager records;
  private final Duration lifetime;
  private final SecureRandom random = new SecureRandom();

  public Tokens(SessionManager records, Duration lifetime) {
    this.records = records;
    this.lifetime = lifetime;
  }

  /** Returns the key under which the cluster knows a token, or null if this is none. */
  static @Nullable String hashOf(String token) {
    return TOKEN.matcher(token).matches() ? hash(token) : null;
  }

  static String hash(String token) {
    try {
      byte[] digest =
          MessageDigest.getInstance("SHA-256").digest(token.getBytes(StandardCharsets.US_ASCII));
      return HexFormat.of().formatHex(digest);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }

  String issue(Grant grant) {
    byte[] bytes = new byte[TOKEN_BYTES];
    random.nextBytes(bytes);
    String token = Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    LiveSession record = records.create(hash(token), lifetime.toMillis());
    try {
      record.put(Field.USER, grant.user);
      record.put(AUTH_TYPE, grant.authType);
      record.put(PRINCIPAL, grant.principal);
      Futures.await(record.commit(CommitScope.SET));
    } finally {
      record.endUse();
    }
    return token;
  }

  @Nullable Grant find(String hash) {
    LiveSession record = records.find(hash);
    return record != null && record.peek(Field.USER) instanceof String user
        ? new Grant(user, (String) record.peek(AUTH_TYPE), (String) record.peek(PRINCIPAL))
        : null;
  }

  /**
   * Ends a token, also one that only a node out of reach knows: the record made here is younger
   * than the real one, and so its tombstone wins when the two meet.
   */
  @SuppressWarnings("FutureReturnValueIgnored")
  CompletableFuture<Void> revoke(String hash) {
    LiveSession known = records.peek(hash);
    if (known != null) {
      return known.invalidate();
    }
    LiveSession blank = records.create(hash, lifetime.toMillis());
    try {
      // A record that was never sent would leave no tombstone.
      blank.commit(CommitScope.SET);
      return blank.invalidate();
    } finally {
      blank.endUse();
    }
  }

  List<CompletableFuture<Void>> revokeAllOf(String user) {
    return records.queries().having(Field.USER, user).stream().map(this::revoke).toList();
  }
}
