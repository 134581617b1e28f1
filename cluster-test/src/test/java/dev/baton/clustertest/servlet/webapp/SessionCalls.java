package dev.baton.clustertest.servlet.webapp;

import jakarta.servlet.http.HttpSession;
import java.lang.reflect.InvocationTargetException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;

/** The calls that need only a session, such as {@code set x 1} and {@code get x}. */
final class SessionCalls {
  private SessionCalls() {}

  static Object call(HttpSession session, String call) {
    String[] words = Arrays.copyOf(call.split(" ", 3), 3);
    String name = words[1];
    String value = words[2];
    switch (words[0]) {
      case "set" -> session.setAttribute(name, value);
      case "setAgain" -> session.setAttribute(name, session.getAttribute(name));
      case "remove" -> session.removeAttribute(name);
      case "timeout" -> session.setMaxInactiveInterval(Integer.parseInt(name));
      case "invalidate" -> session.invalidate();
      case "bind" -> session.setAttribute(name, new ListeningValue(value));
      case "modify" -> ((ListeningValue) session.getAttribute(name)).modify();
      case "plain" -> session.setAttribute(name, new PlainValue(value));
      case "blocking" -> session.setAttribute(name, new BlockingValue(value));
      case "unserializable" -> session.setAttribute(name, new Object());
      case "list" -> session.setAttribute(name, new ArrayList<>());
      case "add" -> list(session, name).add(value);
      case "megabyte" -> session.setAttribute(name, megabyte());
      case "bump" -> ((byte[]) session.getAttribute(name))[Integer.parseInt(value)]++;
      case "cyclic" -> setCyclicValue(session);
      default -> {
        return ask(session, words[0], name, call);
      }
    }
    return null;
  }

  private static Object ask(HttpSession session, String verb, String name, String call) {
    return switch (verb) {
      case "get" -> String.valueOf(session.getAttribute(name));
      case "length" -> ((byte[]) session.getAttribute(name)).length;
      case "hash" -> Arrays.hashCode((byte[]) session.getAttribute(name));
      case "names" -> new TreeSet<>(Collections.list(session.getAttributeNames()));
      case "id" -> session.getId();
      case "new" -> session.isNew();
      case "interval" -> session.getMaxInactiveInterval();
      case "created" -> session.getCreationTime();
      case "accessed" -> session.getLastAccessedTime();
      case "instance" -> System.identityHashCode(session.getAttribute(name));
      case "cycle" -> ((List<?>) list(session, name).get(0)).get(0) == session.getAttribute(name);
      case "shared" -> session.getAttribute("parent") == session.getAttribute("alias");
      case "increment" -> increment(session, name);
      case "accessor" -> access(accessor(session), call.substring(verb.length() + 1));
      default -> throw new UnsupportedOperationException("No such call: " + verb);
    };
  }

  private static int increment(HttpSession session, String name) {
    synchronized (session) {
      int next = session.getAttribute(name) instanceof Integer last ? last + 1 : 1;
      Thread.yield();
      session.setAttribute(name, next);
      return next;
    }
  }

  /** A parent and a child that refer to each other, under two names. */
  private static void setCyclicValue(HttpSession session) {
    List<Object> parent = new ArrayList<>();
    parent.add(new ArrayList<>(List.of(parent)));
    session.setAttribute("parent", parent);
    session.setAttribute("alias", parent);
  }

  private static byte[] megabyte() {
    byte[] bytes = new byte[1 << 20];
    new Random(1).nextBytes(bytes);
    return bytes;
  }

  /** By reflection, because the build sees Servlet 6.0. */
  private static Object accessor(HttpSession session) {
    try {
      return HttpSession.class.getMethod("getAccessor").invoke(session);
    } catch (ReflectiveOperationException e) {
      throw unwrapped(e);
    }
  }

  private static Object access(Object accessor, String call) {
    AtomicReference<Object> result = new AtomicReference<>();
    Consumer<HttpSession> action = session -> result.set(call(session, call));
    try {
      accessor.getClass().getMethod("access", Consumer.class).invoke(accessor, action);
      return result.get();
    } catch (ReflectiveOperationException e) {
      throw unwrapped(e);
    }
  }

  private static RuntimeException unwrapped(ReflectiveOperationException e) {
    return e instanceof InvocationTargetException && e.getCause() instanceof RuntimeException cause
        ? cause
        : new UnsupportedOperationException(e);
  }

  @SuppressWarnings("unchecked")
  private static List<Object> list(HttpSession session, String name) {
    return (List<Object>) session.getAttribute(name);
  }
}
