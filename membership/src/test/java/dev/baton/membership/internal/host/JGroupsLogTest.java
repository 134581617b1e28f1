package dev.baton.membership.internal.host;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.jgroups.logging.Log;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class JGroupsLogTest {
  private static final String NAME = JGroupsLogTest.class.getName();

  private final Logger backEnd = Logger.getLogger(NAME);
  private final List<LogRecord> records = new ArrayList<>();
  private final Log log = JGroupsLog.create(NAME);
  private final IOException cause = new IOException("reset");

  @BeforeEach
  void captureRecords() {
    backEnd.setFilter(record -> !records.add(record));
    backEnd.setLevel(Level.INFO);
  }

  @AfterEach
  void restoreLogger() {
    backEnd.setFilter(null);
    backEnd.setLevel(null);
  }

  @Test
  void onlyMessagesThatNeedAttentionBecomeWarnings() {
    log.fatal("fatal");
    log.error("error %d", 1);
    log.warn("JGRP000010: version %s", "4");
    log.error("JGRP000030: routine");
    log.warn("a peer is suspected");
    log.info("info");

    assertThat(records).extracting(LogRecord::getLevel).containsOnly(Level.WARNING);
    assertThat(records)
        .extracting(LogRecord::getMessage)
        .containsExactly("fatal", "error 1", "JGRP000010: version 4");
  }

  @Test
  void aStackTraceIsLoggedOnlyAtDebugLevel() {
    log.error("failed", cause);
    backEnd.setLevel(Level.FINE);
    log.error("failed", cause);

    assertThat(records)
        .extracting(LogRecord::getMessage)
        .containsExactly("failed: java.io.IOException: reset", "failed");
    assertThat(records).extracting(LogRecord::getThrown).containsExactly(null, cause);
  }

  @Test
  void aMalformedPatternIsLoggedAsItIs() {
    log.error("%d of %d", "text");

    assertThat(records).extracting(LogRecord::getMessage).containsExactly("%d of %d");
  }

  /** The compiler cannot check a proxy, so this fails if a JGroups upgrade adds a method. */
  @Test
  void everyMethodOfTheInterfaceIsHandled() throws ReflectiveOperationException {
    backEnd.setLevel(Level.ALL);
    for (Method method : Log.class.getMethods()) {
      records.clear();
      Object result =
          method.invoke(log, Arrays.stream(method.getParameterTypes()).map(this::sample).toArray());

      if (method.getReturnType() != void.class) {
        assertThat(result).as("%s", method).isIn(true, "trace");
      } else {
        assertThat(records).as("%s", method).hasSize(method.getName().equals("setLevel") ? 0 : 1);
      }
    }
  }

  private Object sample(Class<?> type) {
    return type == Throwable.class ? cause : type.isArray() ? new Object[] {1} : "text";
  }
}
