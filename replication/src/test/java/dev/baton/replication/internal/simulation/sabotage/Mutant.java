package dev.baton.replication.internal.simulation.sabotage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.replication.internal.simulation.cluster.LogCapture;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.tools.ToolProvider;
import org.jspecify.annotations.Nullable;

/** Loads a second copy of Baton and of the simulation, with one line of the source changed. */
final class Mutant extends ClassLoader {
  private final Path classes;

  private Mutant(Path classes) {
    super(Mutant.class.getClassLoader());
    this.classes = classes;
  }

  /**
   * Compiles the changed classes into a directory. Of two changes to one line, the first is made.
   */
  static Mutant of(List<Sabotage> sabotages, Path directory) throws IOException {
    String classPath = System.getProperty("java.class.path");
    List<String> arguments =
        new ArrayList<>(List.of("-proc:none", "-cp", classPath, "-d", "" + directory));
    for (Sabotage sabotage : sabotages) {
      Path copy = directory.resolve(sabotage.source().getFileName());
      if (!Files.exists(copy)) {
        Files.copy(sabotage.source(), copy);
        arguments.add("" + copy);
      }
      Files.writeString(copy, Files.readString(copy).replace(sabotage.line, sabotage.replacement));
    }
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, arguments.toArray(String[]::new)))
        .isZero();
    return new Mutant(directory);
  }

  /** Calls the detector on a new instance of its class, and returns what it threw. */
  @Nullable Throwable failure(Detector detector, Object... constructorArguments)
      throws ReflectiveOperationException {
    Method method = detector.find(this);
    var constructor = method.getDeclaringClass().getDeclaredConstructors()[0];
    constructor.setAccessible(true);
    method.setAccessible(true);
    Object instance = constructor.newInstance(constructorArguments);
    try {
      method.invoke(instance, detector.arguments().toArray());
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
