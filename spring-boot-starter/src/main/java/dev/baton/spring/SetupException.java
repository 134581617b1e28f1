package dev.baton.spring;

import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;

/** Stops the application's start. The message names the cause and says how to fix it. */
final class SetupException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  SetupException(String problem) {
    super("Baton cannot start. " + problem);
  }

  /** For the manager's own validation error, whose message is complete. */
  SetupException(IllegalArgumentException invalid) {
    super(invalid.getMessage());
  }

  /** Makes Boot print the message instead of a stack trace. */
  static final class Analyzer extends AbstractFailureAnalyzer<SetupException> {
    @Override
    protected FailureAnalysis analyze(Throwable failure, SetupException cause) {
      return new FailureAnalysis(
          cause.getMessage(), "Fix that, or set baton.enabled=false to run without Baton.", cause);
    }
  }
}
