package dev.baton.spring;

import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches unless {@code baton.enabled} is false, so that a typo is reported and not ignored. */
final class OnBatonEnabledCondition extends SpringBootCondition {
  @Override
  public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata type) {
    return PropertyReader.isDisabled(context.getEnvironment())
        ? ConditionOutcome.noMatch("baton.enabled is false")
        : ConditionOutcome.match("baton.enabled is not false");
  }
}
