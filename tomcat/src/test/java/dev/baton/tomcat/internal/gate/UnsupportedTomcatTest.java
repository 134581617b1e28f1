package dev.baton.tomcat.internal.gate;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.FreePorts;
import dev.baton.tomcat.BatonManager;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.function.Supplier;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.core.StandardEngine;
import org.apache.catalina.core.StandardHost;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Starts the manager on a copy of Tomcat in which one of the gate's members has another name. */
class UnsupportedTomcatTest {

  @ParameterizedTest
  @ValueSource(
      strings = {
        "hook",
        "outputBuffer",
        "trailerFieldsSupplier",
        "socketWrapper",
        "prepareResponse"
      })
  @SuppressWarnings("unchecked")
  void theStartFailsAndNamesWhatIsMissing(String member) throws Exception {
    Class<?> start = new RenamingLoader(member).loadClass(Start.class.getName());

    String message = ((Supplier<String>) start.getConstructor().newInstance()).get();

    assertThat(message)
        .contains("Baton cannot hold responses", "Apache Tomcat/", member, "Use a Tomcat version");
  }

  /** Returns the message with which the start fails. */
  public static final class Start implements Supplier<String> {
    @Override
    public String get() {
      StandardEngine engine = new StandardEngine();
      engine.setName("engine");
      StandardHost host = new StandardHost();
      host.setName("localhost");
      engine.addChild(host);
      StandardContext context = new StandardContext();
      context.setName("/shop");
      context.setPath("/shop");

      host.addChild(context);
      BatonManager manager = new BatonManager();
      FreePorts.cluster().forEach(manager::setProperty);
      context.setManager(manager);
      try {
        manager.start();
        return "started";
      } catch (LifecycleException e) {
        return e.getMessage();
      }
    }
  }

  private static final class RenamingLoader extends ClassLoader {
    private final String constant;
    private final String renamed;

    RenamingLoader(String member) {
      super(UnsupportedTomcatTest.class.getClassLoader());
      // A name in the constant pool has a tag and a length before it.
      constant = "\1\0" + (char) member.length() + member;
      renamed = constant.substring(0, constant.length() - 1) + "_";
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      if (!name.startsWith("org.apache.") && !name.startsWith("dev.baton.tomcat.")) {
        return super.loadClass(name, resolve);
      }
      Class<?> loaded = findLoadedClass(name);
      return loaded != null ? loaded : define(name);
    }

    private Class<?> define(String name) throws ClassNotFoundException {
      try (InputStream in = getResourceAsStream(name.replace('.', '/') + ".class")) {
        if (in == null) {
          throw new ClassNotFoundException(name);
        }
        String text = new String(in.readAllBytes(), ISO_8859_1);
        boolean coyote = name.startsWith("org.apache.coyote.");
        byte[] bytes = (coyote ? text.replace(constant, renamed) : text).getBytes(ISO_8859_1);
        return defineClass(name, bytes, 0, bytes.length);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
