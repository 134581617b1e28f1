package dev.baton.testing.app;

import jakarta.servlet.http.HttpSessionActivationListener;
import jakarta.servlet.http.HttpSessionEvent;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** The values that the step {@code put} stores, by kind. */
public final class Values {
  private Values() {}

  /** A kind is a word, with a count or a class name after some: {@code bytes 100}. */
  public static Object make(String kind) {
    String[] words = kind.split(" ", 2);
    return switch (words[0]) {
      case "list" -> new ArrayList<>();
      case "bytes" -> randomBytes(Integer.parseInt(words[1]));
      case "decode-counter" -> new DecodeCounter(randomBytes(Integer.parseInt(words[1])));
      case "activation-counter" -> new ActivationCounter();
      case "new" -> construct(words[1]);
      case "unserializable" -> new Object();
      case "thread-holder" -> new Holder(Thread.currentThread());
      case "chain" -> chain(Integer.parseInt(words[1]));
      case "unwritable" -> new Unwritable();
      case "unreadable" -> new Unreadable();
      case "marker" -> new Marker();
      case "nested-marker" -> new Holder(new ArrayList<>(List.of(new Marker())));
      case "proxy-marker" ->
          Proxy.newProxyInstance(
              Values.class.getClassLoader(), new Class<?>[] {MarkerInterface.class}, new Handler());
      default -> EdgeCaseValues.make(kind);
    };
  }

  /** Says what class a value has and how it behaves. */
  public static String describe(Object value) {
    if (value instanceof byte[] bytes) {
      return bytes.length + " bytes, hash " + Arrays.hashCode(bytes);
    }
    return value == null
        ? "null"
        : value.getClass().getName() + " " + EdgeCaseValues.behaviour(value);
  }

  private static byte[] randomBytes(int count) {
    byte[] bytes = new byte[count];
    new Random().nextBytes(bytes);
    return bytes;
  }

  private static Object chain(int length) {
    Object chain = "end";
    for (int i = 0; i < length; i++) {
      chain = new Holder(chain);
    }
    return chain;
  }

  private static Object construct(String className) {
    try {
      return Class.forName(className).getConstructor().newInstance();
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  static final class Holder implements Serializable {
    private static final long serialVersionUID = 1;
    final Object content;

    Holder(Object content) {
      this.content = content;
    }

    @Override
    public String toString() {
      return "holder";
    }
  }

  /** Records each time that it is decoded. */
  record DecodeCounter(byte[] payload) implements Serializable {
    private Object readResolve() {
      EventCounter.record("decoded");
      return this;
    }
  }

  /** Records its passivations and activations, and keeps the count in a field. */
  static final class ActivationCounter implements HttpSessionActivationListener, Serializable {
    private static final long serialVersionUID = 1;
    private int passivations;

    @Override
    public void sessionWillPassivate(HttpSessionEvent event) {
      passivations++;
      EventCounter.record("passivated");
    }

    @Override
    public void sessionDidActivate(HttpSessionEvent event) {
      EventCounter.record("activated");
    }

    @Override
    public String toString() {
      return passivations + " passivations";
    }
  }

  static final class Unwritable implements Serializable {
    private static final long serialVersionUID = 1;

    private void writeObject(ObjectOutputStream out) {
      throw new IllegalStateException("cannot be written");
    }
  }

  static final class Unreadable implements Serializable {
    private static final long serialVersionUID = 1;

    private void readObject(ObjectInputStream in) {
      throw new IllegalStateException("cannot be read");
    }
  }

  /** Harmless, but records when it is initialised. */
  static final class Marker implements Serializable {
    private static final long serialVersionUID = 1;

    static {
      EventCounter.record("marker");
    }
  }

  /** The default method has it initialised together with any class that implements it. */
  interface MarkerInterface {
    Object INITIALISED = initialised();

    private static Object initialised() {
      EventCounter.record("marker");
      return "yes";
    }

    default void mark() {}
  }

  static final class Handler implements InvocationHandler, Serializable {
    private static final long serialVersionUID = 1;

    @Override
    public Object invoke(Object proxy, Method method, Object[] arguments)
        throws ReflectiveOperationException {
      return method.invoke("proxy", arguments);
    }
  }
}
