package dev.baton.clustertest.vaadin;

import static dev.baton.testing.Waits.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.ChildProcess;
import dev.baton.testing.TestFiles;
import dev.baton.testing.Waits;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.NetworkInterface;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;
import org.junit.platform.commons.support.ReflectionSupport;

/**
 * Runs the methods of a test class in a second JVM, whose network has only a loopback interface.
 * Neither the tests nor the processes that they start can reach another machine.
 *
 * <p>JUnit stays in the first JVM, and sends the name of each method to the second. The methods
 * take no parameters and share one instance of the class, whose constructor must start nothing.
 */
final class InNetworkNamespace
    implements BeforeAllCallback, InvocationInterceptor, AfterAllCallback {
  private static final List<String> UNSHARE =
      List.of("unshare", "--net", "sh", "-c", "ip link set lo up && exec \"$@\"", "-");
  private static final String PASSED = "The method passed.\n";
  private static final String FAILED = "The method failed.\n";

  private ChildProcess jvm;

  @Override
  public void beforeAll(ExtensionContext context) {
    Class<?> tests = context.getRequiredTestClass();
    List<String> arguments = new ArrayList<>(List.of("-XX:TieredStopAtLevel=1"));
    System.getProperties().stringPropertyNames().stream()
        .filter(name -> name.startsWith("cluster."))
        .forEach(name -> arguments.add("-D" + name + "=" + System.getProperty(name)));
    arguments.addAll(List.of(InNetworkNamespace.class.getName(), tests.getName()));
    Path log = TestFiles.fromBuild("cluster.work").resolve(tests.getSimpleName() + ".log");
    jvm = ChildProcess.java(arguments).prefix(UNSHARE).logTo(TestFiles.write(log, "")).start();
  }

  @Override
  public void interceptBeforeAllMethod(
      Invocation<Void> here, ReflectiveInvocationContext<Method> call, ExtensionContext context) {
    forward(here, call);
  }

  @Override
  public void interceptBeforeEachMethod(
      Invocation<Void> here, ReflectiveInvocationContext<Method> call, ExtensionContext context) {
    forward(here, call);
  }

  @Override
  public void interceptTestMethod(
      Invocation<Void> here, ReflectiveInvocationContext<Method> call, ExtensionContext context) {
    forward(here, call);
  }

  @Override
  public void interceptAfterEachMethod(
      Invocation<Void> here, ReflectiveInvocationContext<Method> call, ExtensionContext context) {
    forward(here, call);
  }

  @Override
  public void interceptAfterAllMethod(
      Invocation<Void> here, ReflectiveInvocationContext<Method> call, ExtensionContext context) {
    forward(here, call);
  }

  /** A parameterized or repeated test would otherwise run outside the namespace. */
  @Override
  public void interceptTestTemplateMethod(
      Invocation<Void> here, ReflectiveInvocationContext<Method> call, ExtensionContext context) {
    throw new UnsupportedOperationException("Only plain tests can run in the network namespace");
  }

  private void forward(Invocation<Void> here, ReflectiveInvocationContext<Method> call) {
    here.skip();
    int start = jvm.output().length();
    jvm.type(call.getExecutable().getName());
    String output =
        eventually()
            .atMost(Waits.LIMIT.multipliedBy(3))
            .until(
                () -> jvm.output().substring(start),
                text -> text.contains(PASSED) || text.contains(FAILED) || !jvm.isAlive());
    if (!output.contains(PASSED)) {
      throw new AssertionError(output);
    }
  }

  @Override
  public void afterAll(ExtensionContext context) {
    if (jvm != null) {
      jvm.close();
    }
  }

  /** Calls the methods of the given class whose names arrive on the standard input. */
  public static void main(String[] arguments) throws IOException, ReflectiveOperationException {
    assertThat(NetworkInterface.networkInterfaces().map(NetworkInterface::getName))
        .containsExactly("lo");
    Class<?> tests = Class.forName(arguments[0]);
    Object instance = ReflectionSupport.newInstance(tests);
    BufferedReader names = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String name = names.readLine(); name != null; name = names.readLine()) {
      try {
        tests.getDeclaredMethod(name).invoke(instance);
        System.out.print(PASSED);
      } catch (InvocationTargetException e) {
        e.getCause().printStackTrace(System.out);
        System.out.print(FAILED);
      }
    }
  }
}
