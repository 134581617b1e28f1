package dev.baton.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.Callable;

/** Lets lambdas and helper methods call code that declares checked exceptions. */
public final class Unchecked {
  private Unchecked() {}

  /**
   * Rethrows an {@link IOException} as {@link UncheckedIOException}, and any other checked
   * exception as {@link IllegalStateException}.
   */
  public static <T> T unchecked(Callable<T> action) {
    try {
      return action.call();
    } catch (RuntimeException e) {
      throw e;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException(e);
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }
}
