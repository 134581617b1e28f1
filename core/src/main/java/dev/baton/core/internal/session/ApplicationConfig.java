package dev.baton.core.internal.session;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.live.SessionObserver;
import java.util.function.BiPredicate;

/**
 * What a session manager needs to know about its application.
 *
 * @param name the same on every node that shares the sessions
 * @param detectMutations whether values that were handed out are checked for in-place changes
 * @param replicates which attributes, by name and value, are sent to other nodes
 */
public record ApplicationConfig(
    String name,
    AttributeCodec codec,
    boolean detectMutations,
    BiPredicate<String, Object> replicates,
    SessionObserver observer) {}
