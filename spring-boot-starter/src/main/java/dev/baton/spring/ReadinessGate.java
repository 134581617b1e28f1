package dev.baton.spring;

import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.availability.ApplicationAvailabilityBean;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.AvailabilityState;
import org.springframework.boot.availability.ReadinessState;

/**
 * Replaces the bean that Boot's readiness probe reads, and reports "refusing traffic" until Baton
 * is ready. Publishing events instead would not work: Boot's own event would override them, and
 * they would override an application that refuses traffic itself.
 */
final class ReadinessGate extends ApplicationAvailabilityBean {
  private final BooleanSupplier ready;

  ReadinessGate(BooleanSupplier ready) {
    this.ready = ready;
  }

  @Override
  public <S extends AvailabilityState> @Nullable AvailabilityChangeEvent<S> getLastChangeEvent(
      Class<S> type) {
    AvailabilityChangeEvent<S> event = super.getLastChangeEvent(type);
    if (event != null
        && ReadinessState.ACCEPTING_TRAFFIC.equals(event.getState())
        && !ready.getAsBoolean()) {
      return new AvailabilityChangeEvent<>(this, type.cast(ReadinessState.REFUSING_TRAFFIC));
    }
    return event;
  }
}
