package dev.baton.core.internal.attribute;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.codec.EncodedValue;
import dev.baton.core.internal.codec.graph.EncodingTrace;
import dev.baton.core.internal.codec.io.AttributeValues;
import dev.baton.core.internal.concurrent.HookRunner;
import dev.baton.core.internal.concurrent.LockAttributes;
import dev.baton.core.internal.listener.ValueListeners;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.text.Printable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides how each of an application's values is replicated, encodes and decodes it, and reports
 * failures. Encoding and decoding run application code, so callers must hold no session lock.
 */
public final class ValueCoder {
  private static final Logger LOG = LoggerFactory.getLogger(ValueCoder.class);

  /** Each kind of failure is logged once; past this many kinds they are only counted. */
  private static final int MAX_REPORTS = 1000;

  private final String application;
  private final AttributeCodec codec;
  private final boolean detectMutations;
  private final BiPredicate<String, Object> filter;
  private final ValueListeners listeners;
  private final Counters counters;
  private final HookRunner hooks;
  private final Set<String> reported = ConcurrentHashMap.newKeySet();

  public ValueCoder(
      String application,
      AttributeCodec codec,
      boolean detectMutations,
      BiPredicate<String, Object> filter,
      ValueListeners listeners,
      Counters counters,
      HookRunner hooks) {
    this.application = application;
    this.codec = codec;
    this.detectMutations = detectMutations;
    this.filter = filter;
    this.listeners = listeners;
    this.counters = counters;
    this.hooks = hooks;
  }

  HookRunner hooks() {
    return hooks;
  }

  public boolean replicates(Field field, Object value) {
    return field.kind() != Field.Kind.ATTRIBUTE || filter.test(field.name(), value);
  }

  public boolean isActivationListener(Object value) {
    return listeners.isActivationListener(value);
  }

  public boolean isBindingListener(Field field, Object value) {
    return field.kind() == Field.Kind.ATTRIBUTE && listeners.isBindingListener(value);
  }

  /** Whether setting this value notifies a listener on other nodes. */
  boolean notifiesListener(Field field, Object value) {
    return listeners.wantsChanges() || isBindingListener(field, value);
  }

  /** Whether the value must be checked for in-place changes. */
  public boolean watches(Field field, @Nullable Object value) {
    return value != null
        && field.kind() == Field.Kind.ATTRIBUTE
        && detectMutations
        && !AttributeCodec.isImmutable(value)
        && !LockAttributes.isLock(value);
  }

  /** Returns the attributes, by name, as the values to which an encoding may refer. */
  AttributeValues targets(Map<String, Object> attributes) {
    return AttributeValues.of(attributes, filter);
  }

  /** Returns those of a session's values to which an encoding may refer. */
  public AttributeValues targetsAmong(Map<Field, Object> values) {
    Map<String, Object> attributes = new HashMap<>();
    values.forEach(
        (field, value) -> {
          if (field.kind() == Field.Kind.ATTRIBUTE && AttributeCodec.canBeReferenced(value)) {
            attributes.put(field.name(), value);
          }
        });
    return targets(attributes);
  }

  byte[] encode(Field field, Object value, AttributeValues others) throws CodecException {
    return field.kind() == Field.Kind.META
        ? Register.bytesOf((Long) value)
        : codec.encode(value, others);
  }

  EncodedValue encodeAgain(Object value, AttributeValues others, @Nullable EncodingTrace last)
      throws CodecException {
    return codec.encodeAgain(value, others, last);
  }

  public byte @Nullable [] encodeOr(Field field, Object value, byte @Nullable [] fallback) {
    return encodeOr(field, value, AttributeValues.NONE, fallback);
  }

  public byte @Nullable [] encodeOr(
      Field field, Object value, AttributeValues targets, byte @Nullable [] fallback) {
    boolean mayRefer = field.kind() == Field.Kind.ATTRIBUTE;
    try {
      return encode(field, value, mayRefer ? targets.except(field.name()) : AttributeValues.NONE);
    } catch (CodecException e) {
      return fallback;
    }
  }

  /**
   * A referrer apart from its targets. Its bytes hold a copy of each, so they also change when only
   * a target has, which is no change of the referrer's own.
   */
  @SuppressWarnings("ArrayRecordComponent")
  record OwnPart(Map<String, Object> targets, byte[] bytes) {
    @SuppressWarnings("ReferenceEquality")
    boolean hasAllTargetsOf(@Nullable OwnPart later) {
      return later == null
          || later.targets.entrySet().stream()
              .allMatch(target -> targets.get(target.getKey()) == target.getValue());
    }
  }

  /** Returns null if the encoding has no references, or the value cannot be encoded just now. */
  @Nullable OwnPart ownPart(Object value, byte @Nullable [] encoding, AttributeValues others) {
    List<String> names =
        encoding == null ? List.of() : AttributeCodec.referencedAttributes(encoding);
    if (names.isEmpty()) {
      return null;
    }
    Map<String, Object> targets = new TreeMap<>();
    names.forEach(name -> targets.put(name, Objects.requireNonNull(others.get(name))));
    try {
      return new OwnPart(targets, codec.encodeWithout(value, targets));
    } catch (CodecException e) {
      return null;
    }
  }

  boolean isUnchanged(Object value, OwnPart before) {
    try {
      return Arrays.equals(before.bytes, codec.encodeWithout(value, before.targets));
    } catch (CodecException e) {
      return false;
    }
  }

  /** Returns the value, or null if it was removed or cannot be read here. */
  public @Nullable Object decode(Register register) {
    return decode(register, (name, copy) -> copy);
  }

  @Nullable Object decode(Register register, BiFunction<String, Object, Object> resolver) {
    byte[] bytes = register.value();
    if (bytes == null) {
      return null;
    }
    try {
      Object value = codec.decode(bytes, resolver);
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

  public void reportEncodingFailure(Field field, Object value, String cause) {
    counters.increment(Counter.ENCODING_FAILURES);
    report(
        "%s, a %s, cannot be replicated. It stays usable on this node and is absent on the others."
            .formatted(describe(field), value.getClass().getName()),
        cause);
  }

  void reportPassingFailure(Field field, Object value, String cause) {
    counters.increment(Counter.ENCODING_FAILURES);
    report(
        "%s, a %s, could not be encoded. Other nodes keep its last version, and it will be tried again."
            .formatted(describe(field), value.getClass().getName()),
        cause);
  }

  void reportConflict(Field field) {
    counters.increment(Counter.CONFLICTS);
    report(
        "%s was changed here after another node had written it. The other node's value is kept."
            .formatted(describe(field)),
        "the change was made after the response had been sent, or outside a request");
  }

  /** Counts and logs a change that is refused, and returns the exception for its author. */
  SessionUnavailableException refuseChange(Field field) {
    counters.increment(Counter.REFUSED_CHANGES);
    counters.increment(Counter.UNAVAILABLE);
    String message =
        "%s was changed by another node after it had been read here".formatted(describe(field));
    report(
        message + ". The other node's value is kept, and the change here is refused.",
        "the code that read it did not own the session: it was asynchronous, ran for longer than sessionLockWait, or was on a route that usually changes nothing");
    return new SessionUnavailableException(message);
  }

  private String describe(Field field) {
    String kind = field.kind() == Field.Kind.ATTRIBUTE ? "Attribute " : "Container data ";
    return kind + Printable.quote(field.name()) + " of " + application;
  }

  private void report(String what, String cause) {
    if (reported.size() < MAX_REPORTS && reported.add(what)) {
      LOG.warn("{} Cause: {}", what, Printable.escape(cause));
    }
  }
}
