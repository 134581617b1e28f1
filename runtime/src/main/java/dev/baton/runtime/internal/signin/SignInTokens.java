package dev.baton.runtime.internal.signin;

import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionFields;
import dev.baton.core.internal.live.SessionHandle;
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
 * <p>Each token is stored as a session of a hidden application, with the token's hash as its id.
 * That session is never accessed again, so its timeout is the token's lifetime. Tokens therefore
 * need no replication, repair, revocation or cleanup of their own.
 */
public final class SignInTokens {

  private static final Field AUTH_TYPE = Field.note("authType");
  private static final Field PRINCIPAL = Field.note("principal");
  private static final int TOKEN_BYTES = 32;
  private static final Pattern TOKEN = Pattern.compile("[\\w-]{43}");

  /**
   * The login that a token restores.
   *
   * @param principal encoded, and only if the realm cannot look the user up
   */
  public record Login(String user, @Nullable String authType, @Nullable String principal) {}

  private final SessionManager records;
  private final Duration lifetime;
  private final SecureRandom random = new SecureRandom();

  public SignInTokens(SessionManager records, Duration lifetime) {
    this.records = records;
    this.lifetime = lifetime;
  }

  /** Returns the key under which the cluster stores a token, or null if it is malformed. */
  public static @Nullable String hashOf(String token) {
    return TOKEN.matcher(token).matches() ? hash(token) : null;
  }

  public static String hash(String token) {
    try {
      byte[] digest =
          MessageDigest.getInstance("SHA-256").digest(token.getBytes(StandardCharsets.US_ASCII));
      return HexFormat.of().formatHex(digest);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }

  public String issue(Login login) {
    byte[] bytes = new byte[TOKEN_BYTES];
    random.nextBytes(bytes);
    String token = Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    try (SessionHandle record = records.create(hash(token), lifetime.toMillis())) {
      SessionFields fields = record.session().fields();
      fields.put(Field.USER, login.user);
      fields.put(AUTH_TYPE, login.authType);
      fields.put(PRINCIPAL, login.principal);
      Futures.await(record.commit(CommitScope.SET));
    }
    return token;
  }

  public @Nullable Login find(String hash) {
    LiveSession record = records.finder().find(hash);
    return record != null && record.fields().peek(Field.USER) instanceof String user
        ? new Login(
            user,
            (String) record.fields().peek(AUTH_TYPE),
            (String) record.fields().peek(PRINCIPAL))
        : null;
  }

  /**
   * Revokes a token, even one that only an unreachable node has. The record created here is newer
   * than the real one, so its tombstone wins when they are merged.
   */
  @SuppressWarnings("FutureReturnValueIgnored")
  public CompletableFuture<Void> revoke(String hash) {
    LiveSession known = records.finder().peek(hash);
    if (known != null) {
      return known.invalidateAsync();
    }
    try (SessionHandle blank = records.create(hash, lifetime.toMillis())) {
      // A record that was never sent would leave no tombstone.
      blank.commit(CommitScope.SET);
      return blank.session().invalidateAsync();
    }
  }

  public List<CompletableFuture<Void>> revokeAllOf(String user) {
    return records.queries().having(Field.USER, user).stream().map(this::revoke).toList();
  }
}
