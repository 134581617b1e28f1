package dev.baton.tomcat;

import dev.baton.tomcat.internal.manager.ConfiguredManager;
import dev.baton.tomcat.internal.manager.RunningApplication;
import java.io.IOException;
import java.util.List;

/**
 * The session manager for Tomcat 10.1 and 11. It installs all else that it needs.
 *
 * <pre>{@code
 * <Manager className="dev.baton.tomcat.BatonManager" discovery="multicast" secret="..."/>
 * }</pre>
 *
 * <p>With embedded Tomcat, give the settings to {@link #setProperty} and the manager to {@code
 * Context.setManager}, before the context starts. An application finds its manager in the servlet
 * context attribute {@code dev.baton.tomcat.BatonManager}.
 *
 * <p>The methods declared here and those of Tomcat's {@code ManagerBase} are the offered API.
 */
public final class BatonManager extends ConfiguredManager {

  /** Creates a manager with the default settings. */
  public BatonManager() {}

  /**
   * Sets one of the settings in docs/configuration.md. They are checked when the manager starts.
   *
   * @return true
   */
  @Override
  public boolean setProperty(String name, String value) {
    return super.setProperty(name, value);
  }

  /** Whether this node has copied the sessions that the other nodes held at its start. */
  @Override
  public boolean isReady() {
    RunningApplication application = running();
    return application != null && application.isReady();
  }

  /** Whether other nodes hold all of this node's sessions, with {@code minCopies} copies left. */
  @Override
  public boolean isSafeToStop() {
    RunningApplication application = running();
    return application == null || application.isSafeToStop();
  }

  /** Whether a session is in memory, as against swapped out or unknown. */
  @Override
  public boolean isLoaded(String id) {
    return super.isLoaded(id);
  }

  /** Does now the backups and the swapping that are due. They also run twice a second. */
  @Override
  public void processPersistenceChecks() {
    super.processPersistenceChecks();
  }

  /** Empties the store. A session that is swapped out lives on only if another node holds it. */
  @Override
  public void clearStore() throws IOException {
    super.clearStore();
  }

  /**
   * Returns the ids of the sessions in which the container has logged this user in, on any node.
   */
  @Override
  public List<String> findUserSessions(String user) {
    return super.findUserSessions(user);
  }

  /**
   * Ends all of a user's sessions and "stay signed in" tokens, on every node.
   *
   * @return the number of sessions that were ended
   */
  @Override
  public int endUserSessions(String user) {
    return super.endUserSessions(user);
  }
}
