package dev.baton.core.internal.codec.jdk;

import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.ObjectStreamClass;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.Map;

/** An object stream that resolves all classes and proxy interfaces through {@link #load}. */
public abstract class ApplicationObjectInputStream extends ObjectInputStream {
  private static final Map<String, Class<?>> PRIMITIVES =
      Map.of(
          "boolean", boolean.class,
          "byte", byte.class,
          "char", char.class,
          "short", short.class,
          "int", int.class,
          "long", long.class,
          "float", float.class,
          "double", double.class,
          "void", void.class);

  protected final ClassLoader loader;

  protected ApplicationObjectInputStream(InputStream in, ClassLoader loader) throws IOException {
    super(in);
    this.loader = loader;
  }

  /** Loads a class without initialising it. */
  protected abstract Class<?> load(String name) throws ClassNotFoundException;

  @Override
  protected Class<?> resolveClass(ObjectStreamClass descriptor) throws ClassNotFoundException {
    Class<?> primitive = PRIMITIVES.get(descriptor.getName());
    return primitive != null ? primitive : load(descriptor.getName());
  }

  @Override
  @SuppressWarnings("deprecation") // The stream needs the class, and creates the instance itself.
  protected Class<?> resolveProxyClass(String[] names) throws ClassNotFoundException {
    ClassLoader definer = loader;
    Class<?>[] interfaces = new Class<?>[names.length];
    for (int i = 0; i < names.length; i++) {
      interfaces[i] = load(names[i]);
      if (!Modifier.isPublic(interfaces[i].getModifiers())) {
        definer = interfaces[i].getClassLoader();
      }
    }
    return Proxy.getProxyClass(definer, interfaces);
  }
}
