package dev.baton.spring;

import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.availability.ApplicationAvailabilityBean;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.AvailabilityState;
import org.springframework.boot.availability.ReadinessState;

/**
 * Boot's record of the application's state, which the readiness probe reads. It holds "accepting
 * traffic" back while Baton is not ready. Events of our own could not do that: Boot's would come
 * between them, and ours would undo an application's own refusal.
 */
final class Availability extends ApplicationAvailabilityBean {
  private final BooleanSupplier ready;

  Availability(BooleanSupplier ready) {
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
