package dev.baton.spring;

import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches all but {@code baton.enabled=false}, so a slip is reported and turns nothing off. */
final class UnlessSwitchedOff extends SpringBootCondition {
  @Override
  public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata type) {
    return PropertyReader.isSwitchedOff(context.getEnvironment())
        ? ConditionOutcome.noMatch("baton.enabled is false")
        : ConditionOutcome.match("baton.enabled is not false");
  }
}
