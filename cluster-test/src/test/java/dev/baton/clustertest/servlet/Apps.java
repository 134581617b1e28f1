package dev.baton.clustertest.servlet;

import dev.baton.clustertest.servlet.webapp.AttributeRecorder;
import dev.baton.clustertest.servlet.webapp.CallEndpoint;
import dev.baton.clustertest.servlet.webapp.CallServlet;
import dev.baton.clustertest.servlet.webapp.DownloadServlet;
import dev.baton.clustertest.servlet.webapp.PrefixedRandom;
import dev.baton.clustertest.servlet.webapp.SessionRecorder;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.NodeConfig;
import dev.baton.testing.cluster.WebApp;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.stream.Collectors;

/** The one test application, in the forms that the suites deploy. */
final class Apps {
  static final int FILE_BYTES = 100_000;

  /** Settings of {@code ManagerBase}, none at its default. */
  private static final Map<String, String> TUNING =
      Map.of(
          "maxActiveSessions", "2",
          "secureRandomClass", PrefixedRandom.class.getName(),
          "notifyAttributeListenerOnUnchangedValue", "false",
          "notifyBindingListenerOnUnchangedValue", "true");

  private static final String PAGE =
      """
      <%@ page contentType="text/plain" trimDirectiveWhitespaces="true" %>
      <jsp:useBean id="visits" class="java.util.ArrayList" scope="session"/>
      <% visits.add(request.getParameter("from")); %>
      ${sessionScope.visits} ${pageContext.session['new']} ${pageContext.response.status}""";

  private Apps() {}

  /** With no listener for attributes. */
  static WebApp bare(String name) {
    return WebApp.standard(name)
        .servlet("/calls/*", CallServlet.class)
        .servlet("/download", DownloadServlet.class)
        .listener(SessionRecorder.class)
        .listener(CallEndpoint.class)
        .webXml("<session-config><session-timeout>7</session-timeout></session-config>")
        .file("page.jsp", PAGE)
        .file("large.txt", "x".repeat(FILE_BYTES))
        .file(
            "WEB-INF/users.xml",
            "<tomcat-users><user username='ada' password='lovelace' roles='user'/></tomcat-users>");
  }

  static WebApp full(String name) {
    return bare(name).listener(AttributeRecorder.class);
  }

  /** With a user who can log in. */
  static WebApp withRealm(String name) {
    return full(name)
        .contextXml(
            "<Realm className='org.apache.catalina.realm.MemoryRealm'"
                + " pathname='webapps/%s/WEB-INF/users.xml'/>".formatted(name));
  }

  /** Deploys what the {@link Scenarios} need under Baton. */
  static void deployClustered(NodeConfig config, Path directory) {
    config.library(jar(directory, PrefixedRandom.class)).sweepEverySecond();
    config.connectorXml("<UpgradeProtocol className='org.apache.coyote.http2.Http2Protocol'/>");
    config.deploy(withRealm("app"));
    WebApp tuned = full("app-tuned").managerXml("<SessionIdGenerator sessionIdLength='24'/>");
    TUNING.forEach(tuned::set);
    config.deploy(tuned);
  }

  /** Deploys the same under {@code StandardManager}. */
  static void deployStandard(NodeConfig config) {
    String manager =
        "<Manager className='org.apache.catalina.session.StandardManager'"
            + " processExpiresFrequency='1' %s>%s</Manager>";
    String tuning =
        TUNING.entrySet().stream()
            .map(setting -> "%s='%s'".formatted(setting.getKey(), setting.getValue()))
            .collect(Collectors.joining(" "));
    config.deploy(withRealm("standard").contextXml(manager.formatted("", "")));
    config.deploy(
        full("standard-tuned")
            .contextXml(manager.formatted(tuning, "<SessionIdGenerator sessionIdLength='24'/>")));
  }

  /** Packs a class that Tomcat itself must be able to load. */
  static Path jar(Path directory, Class<?> type) {
    String entry = type.getName().replace('.', '/') + ".class";
    Path jar = TestFiles.write(directory.resolve(type.getSimpleName() + ".jar"), "");
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
      out.putNextEntry(new JarEntry(entry));
      Files.copy(TestFiles.origin(type).resolve(entry), out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return jar;
  }
}
