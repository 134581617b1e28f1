package dev.baton.clustertest.status;

import static dev.baton.testing.Unchecked.unchecked;
import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.security.auth.module.UnixSystem;
import dev.baton.testing.Browser;
import dev.baton.testing.ChildProcess;
import dev.baton.testing.HttpEndpoint;
import dev.baton.testing.TestFiles;
import java.io.File;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.remote.DesiredCapabilities;
import org.openqa.selenium.remote.RemoteWebDriver;

/** The machine's own Chromium, headless. It can reach nothing but loopback. */
final class Chromium implements AutoCloseable {
  private static final Pattern PORT = Pattern.compile("started successfully on port (\\d+)\\.");
  private static final List<String> FLAGS =
      List.of(
          "--headless",
          "--disable-gpu",
          "--disable-quic",
          "--no-first-run",
          "--disable-background-networking",
          "--disable-component-update",
          "--disable-sync",
          "--no-proxy-server",
          "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.*",
          // So that it ends with its driver, which ends with this JVM.
          "--remote-debugging-pipe",
          "--hide-scrollbars");

  private final Path directory = TestFiles.fromBuild("cluster.work").resolve("chromium");
  private final ChildProcess server;
  private final HttpEndpoint endpoint;
  final RemoteWebDriver driver;

  Chromium() {
    Path browser = onPath("chromium", "chromium-browser");
    Path executable = onPath("chromedriver");
    Path log = TestFiles.write(directory.resolve("chromedriver.log"), "");
    server = ChildProcess.command(executable, "--port=0").directory(directory).logTo(log).start();
    Matcher port = eventually().until(() -> PORT.matcher(server.output()), Matcher::find);
    endpoint = HttpEndpoint.loopback(Integer.parseInt(port.group(1)));
    // Chromium refuses to use its sandbox as root.
    Stream<String> sandbox = Stream.of("--no-sandbox").filter(no -> new UnixSystem().getUid() == 0);
    List<String> flags = Stream.concat(FLAGS.stream(), sandbox).toList();
    DesiredCapabilities wanted =
        new DesiredCapabilities(
            Map.of(
                "goog:chromeOptions", Map.of("binary", browser.toString(), "args", flags),
                "goog:loggingPrefs", Map.of("browser", "ALL")));
    driver = unchecked(() -> new RemoteWebDriver(endpoint.uri("").toURL(), wanted, false));
    emulate("light", 1200);
  }

  private static Path onPath(String... names) {
    List<Path> found =
        Arrays.stream(System.getenv("PATH").split(File.pathSeparator))
            .flatMap(folder -> Arrays.stream(names).map(name -> Path.of(folder, name)))
            .filter(Files::isExecutable)
            .toList();
    String reason = names[0] + " is not on the PATH. Debian has chromium and chromium-driver.";
    assumeTrue(!found.isEmpty() || Boolean.getBoolean("chromium.required"), reason);
    assertThat(found).as(reason).isNotEmpty();
    return found.get(0);
  }

  void open(URI page) {
    driver.get("about:blank");
    consoleMessages();
    driver.get(page.toString());
  }

  void setSession(URI site, String id) {
    devTools(
        "Network.setCookie", Map.of("name", "JSESSIONID", "value", id, "url", site.toString()));
  }

  void click(String selector) {
    driver.findElement(By.cssSelector(selector)).click();
  }

  Object run(String script, Object... arguments) {
    return driver.executeScript(script, arguments);
  }

  /** The texts of the visible elements that match, read in one step since the page is live. */
  List<String> texts(String selector) {
    String script =
        "return [...document.querySelectorAll(arguments[0])]"
            + ".filter(each => each.checkVisibility()).map(each => each.innerText)";
    return ((List<?>) run(script, selector))
        .stream().map(text -> text.toString().strip().replaceAll("\\s+", " ")).toList();
  }

  void awaitText(String selector, String regex) {
    eventually()
        .untilAsserted(() -> assertThat(texts(selector)).anyMatch(t -> t.matches(regex), regex));
  }

  /** What the console has shown since the last call: errors, failed loads, policy violations. */
  List<String> consoleMessages() {
    return driver.manage().logs().get("browser").getAll().stream()
        .map(LogEntry::getMessage)
        .toList();
  }

  void emulate(String scheme, int width) {
    devTools(
        "Emulation.setEmulatedMedia",
        Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", scheme))));
    resize(width, 600);
  }

  /** Leaves a picture of the whole page in {@code target/clusters/chromium}, for people to see. */
  void screenshot(String name) {
    Number width = (Number) run("return innerWidth");
    Number height = (Number) run("return document.documentElement.scrollHeight");
    resize(width.intValue(), height.intValue());
    byte[] picture = driver.getScreenshotAs(OutputType.BYTES);
    unchecked(() -> Files.write(directory.resolve(name + ".png"), picture));
    resize(width.intValue(), 600);
  }

  private void resize(int width, int height) {
    devTools(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
  }

  private void devTools(String command, Map<String, Object> parameters) {
    String body =
        new ObjectMapper().valueToTree(Map.of("cmd", command, "params", parameters)).toString();
    URI uri = endpoint.uri("/session/" + driver.getSessionId() + "/goog/cdp/execute");
    new Browser()
        .send(endpoint, HttpRequest.newBuilder(uri).POST(HttpRequest.BodyPublishers.ofString(body)))
        .text();
  }

  @Override
  public void close() {
    try {
      driver.quit();
    } finally {
      server.close();
    }
  }
}
