package dev.baton.clustertest.servlet.webapp;

import java.util.UUID;
import org.apache.catalina.util.SessionIdGeneratorBase;

/** Makes ids that all agree up to their first dot. */
public final class DottedIdGenerator extends SessionIdGeneratorBase {
  @Override
  public String generateSessionId(String route) {
    return "shop." + UUID.randomUUID();
  }
}
