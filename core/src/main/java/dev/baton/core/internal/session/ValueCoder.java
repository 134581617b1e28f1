package dev.baton.core.internal.session;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.codec.Encoding;
import dev.baton.core.internal.codec.Trace;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.text.Printable;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Turns an application's values into bytes and back, and reports those that fail. It runs the
 * application's code, so its callers hold no lock.
 */
final class ValueCoder {
  private static final Logger LOG = LoggerFactory.getLogger(ValueCoder.class);

  /** Each kind of failure is logged once; past this many kinds they are only counted. */
  private static final int MAX_REPORTS = 1000;

  private final ApplicationConfig application;
  private final Counters counters;
  private final Set<String> reported = ConcurrentHashMap.newKeySet();

  ValueCoder(ApplicationConfig application, Counters counters) {
    this.application = application;
    this.counters = counters;
  }

  boolean replicates(Field field, Object value) {
    return field.kind() != Field.Kind.ATTRIBUTE
        || application.replicates().test(field.name(), value);
  }

  boolean listens(Field field, Object value) {
    return field.kind() == Field.Kind.ATTRIBUTE && application.observer().hearsBinding(value);
  }

  /** Whether a listener on another node would hear of this value being set. */
  boolean isHeard(Field field, Object value) {
    return application.observer().wantsChanges() || listens(field, value);
  }

  /** Whether the value must be checked for changes made in place. */
  boolean watches(Field field, @Nullable Object value) {
    return value != null
        && field.kind() == Field.Kind.ATTRIBUTE
        && application.detectMutations()
        && !AttributeCodec.isImmutable(value);
  }

  byte[] encode(Field field, Object value) throws CodecException {
    return field.kind() == Field.Kind.META
        ? Register.bytesOf((Long) value)
        : application.codec().encode(value);
  }

  Encoding encodeAgain(Object value, @Nullable Trace last) throws CodecException {
    return application.codec().encodeAgain(value, last);
  }

  byte @Nullable [] encodeOr(Field field, Object value, byte @Nullable [] fallback) {
    try {
      return encode(field, value);
    } catch (CodecException e) {
      return fallback;
    }
  }

  /** Returns the value, or null if it was removed or cannot be read here. */
  @Nullable Object decode(Register register) {
    byte[] bytes = register.value();
    if (bytes == null) {
      return null;
    }
    try {
      Object value = application.codec().decode(bytes);
      return value != null && replicates(register.field(), value) ? value : null;
    } catch (CodecException e) {
      counters.increment(Counter.DECODING_FAILURES);
      report(
          "%s cannot be read on this node, so it reads as absent here. Nodes that can read it keep it."
              .formatted(describe(register.field())),
          String.valueOf(e.getMessage()));
      return null;
    }
  }

  void reportUnsent(Field field, Object value, String cause) {
    counters.increment(Counter.ENCODING_FAILURES);
    report(
        "%s, a %s, cannot be replicated. It stays usable on this node and is absent on the others."
            .formatted(describe(field), value.getClass().getName()),
        cause);
  }

  private String describe(Field field) {
    String kind = field.kind() == Field.Kind.ATTRIBUTE ? "Attribute " : "Container data ";
    return kind + Printable.quote(field.name()) + " of " + application.name();
  }

  private void report(String what, String cause) {
    if (reported.size() < MAX_REPORTS && reported.add(what)) {
      LOG.warn("{} Cause: {}", what, Printable.escape(cause));
    }
  }
}
