package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.replication.internal.simulation.cluster.LogCapture;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.tools.ToolProvider;
import org.jspecify.annotations.Nullable;

/** Loads a second copy of Baton and of the simulation, with one line of the source changed. */
final class Mutant extends ClassLoader {
  private final Sabotage sabotage;
  private final Path classes;

  private Mutant(Sabotage sabotage, Path classes) {
    super(Mutant.class.getClassLoader());
    this.sabotage = sabotage;
    this.classes = classes;
  }

  /** Compiles the changed class into a directory. Fails unless the line occurs exactly once. */
  static Mutant of(Sabotage sabotage, Path directory) throws IOException {
    Path original = sabotage.source();
    String source = Files.readString(original);
    assertThat(source).as("the line to break in %s", original).containsOnlyOnce(sabotage.line);
    Path copy = directory.resolve(original.getFileName());
    Files.writeString(copy, source.replace(sabotage.line, sabotage.replacement));
    String classPath = System.getProperty("java.class.path");
    String[] arguments = {"-proc:none", "-cp", classPath, "-d", "" + directory, "" + copy};
    assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments)).isZero();
    return new Mutant(sabotage, directory);
  }

  /** Returns this copy's version of the method that must detect the bug. */
  Method detector() throws ReflectiveOperationException {
    return loadClass(sabotage.detectorClass.getName()).getDeclaredMethod(sabotage.detectorMethod);
  }

  /** Calls the detector on a new instance of its class, and returns what it threw. */
  @Nullable Throwable failure(Object... constructorArguments) throws ReflectiveOperationException {
    Method method = detector();
    var constructor = method.getDeclaringClass().getDeclaredConstructors()[0];
    constructor.setAccessible(true);
    method.setAccessible(true);
    Object instance = constructor.newInstance(constructorArguments);
    try {
      method.invoke(instance);
      return null;
    } catch (InvocationTargetException e) {
      return e.getCause();
    }
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    // The log's handler is shared, since the JDK's loggers are.
    if (!name.startsWith("dev.baton.") || name.equals(LogCapture.class.getName())) {
      return super.loadClass(name, resolve);
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> loaded = findLoadedClass(name);
      return loaded != null ? loaded : findClass(name);
    }
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    String file = name.replace('.', '/') + ".class";
    Path changed = classes.resolve(file);
    try (InputStream in =
        Files.exists(changed) ? Files.newInputStream(changed) : getResourceAsStream(file)) {
      if (in == null) {
        throw new ClassNotFoundException(name);
      }
      byte[] bytes = in.readAllBytes();
      return defineClass(name, bytes, 0, bytes.length);
    } catch (IOException e) {
      throw new ClassNotFoundException(name, e);
    }
  }
}
