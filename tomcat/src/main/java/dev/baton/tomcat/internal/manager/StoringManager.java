package dev.baton.tomcat.internal.manager;

import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.tomcat.internal.session.RoutedId;
import java.io.IOException;
import org.apache.catalina.session.TooManyActiveSessionsException;

/** The operations of Tomcat's PersistentManager, and its limit on sessions in memory. */
public abstract class StoringManager extends InspectableManager {
  private final PersistencePolicy policy = new PersistencePolicy();

  public PersistencePolicy storagePolicy() {
    return policy;
  }

  /** Not in Tomcat's field, which would refuse a session even while swapping makes room. */
  @Override
  public void setMaxActiveSessions(int max) {
    policy.maxActiveSessions = max;
  }

  @Override
  public int getMaxActiveSessions() {
    return policy.maxActiveSessions;
  }

  @Override
  @SuppressWarnings("NonAtomicVolatileUpdate")
  void admit() {
    int max = policy.maxActiveSessions;
    if (max >= 0 && !started().core().persistence().admits(max)) {
      rejectedSessions++;
      throw new TooManyActiveSessionsException(sm.getString("managerBase.createSession.ise"), max);
    }
  }

  @Override
  public void load() throws IOException {
    started().core().persistence().load();
  }

  @Override
  public void unload() throws IOException {
    started().core().persistence().unload();
  }

  public void clearStore() throws IOException {
    started().core().persistence().clear();
  }

  public boolean isLoaded(String id) {
    RunningApplication application = running();
    return application != null && application.core().isResident(RoutedId.parse(id).key());
  }

  public void processPersistenceChecks() {
    started().core().persistence().work();
  }
}
