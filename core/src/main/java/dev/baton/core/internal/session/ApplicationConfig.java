package dev.baton.core.internal.session;

import dev.baton.core.internal.codec.AttributeCodec;
import java.util.function.BiPredicate;

/**
 * What a manager needs to know of its application.
 *
 * @param name the same on every node that shares the sessions
 * @param detectMutations whether values that were handed out are checked for changes made in place
 * @param replicates which attributes, by name and value, leave their node
 */
public record ApplicationConfig(
    String name,
    AttributeCodec codec,
    boolean detectMutations,
    BiPredicate<String, Object> replicates,
    SessionObserver observer) {}
