package dev.baton.tomcat.internal.session;

import java.util.List;

/** Recognises the one case in which Tomcat begins an access to a session and never ends it. */
final class CrossContext {
  private static final String WRAPPER = "org.apache.catalina.core.ApplicationHttpRequest";
  private static final String DISPATCHER = "org.apache.catalina.core.ApplicationDispatcher";

  private CrossContext() {}

  /**
   * Whether the caller is the request of a dispatch from another application, which an asynchronous
   * task has kept. Tomcat ends that request's access when the dispatch returns, and that is past.
   */
  static boolean hasOutlivedItsDispatch() {
    StackWalker walker = StackWalker.getInstance();
    // This method, the session's access(), and its caller.
    List<String> nearest =
        walker.walk(frames -> frames.limit(3).map(StackWalker.StackFrame::getClassName).toList());
    return nearest.contains(WRAPPER)
        && walker.walk(
            frames -> frames.noneMatch(frame -> frame.getClassName().equals(DISPATCHER)));
  }
}
