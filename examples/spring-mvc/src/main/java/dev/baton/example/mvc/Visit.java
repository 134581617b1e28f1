package dev.baton.example.mvc;

import jakarta.annotation.PreDestroy;
import java.io.Serializable;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;
import org.springframework.web.context.annotation.SessionScope;

/** Counts how often a user opens the home page, and logs the count when the session ends. */
@Component
@SessionScope
public class Visit implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final Logger LOG = LoggerFactory.getLogger(Visit.class);

  private final UUID id = UUID.randomUUID();
  private final AtomicInteger views = new AtomicInteger();

  public UUID id() {
    return id;
  }

  public int countView() {
    return views.incrementAndGet();
  }

  @PreDestroy
  void end() {
    LOG.info("Visit {} ended after {} views.", id, views.get());
  }
}
