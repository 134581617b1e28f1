package dev.baton.clustertest.route;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.ChildProcess;
import dev.baton.testing.HttpEndpoint;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import java.net.ConnectException;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.file.Path;

/** Debian's Apache httpd with mod_jk, as a sticky balancer in front of a cluster's AJP ports. */
final class Httpd implements HttpEndpoint, AutoCloseable {
  private static final Path BINARY = Path.of("/usr/sbin/apache2");
  private static final Path MODULES = Path.of("/usr/lib/apache2/modules");

  private static final String CONFIGURATION =
      """
      ServerName localhost
      ServerRoot "%1$s"
      DefaultRuntimeDir "%1$s"
      DocumentRoot "%1$s"
      PidFile httpd.pid
      ErrorLog error.log
      Listen %2$s
      LoadModule mpm_event_module %3$s/mod_mpm_event.so
      LoadModule authz_core_module %3$s/mod_authz_core.so
      LoadModule jk_module %3$s/mod_jk.so
      User #65534
      Group #65534
      KeepAlive Off
      JkLogFile jk.log
      JkShmFile jk.shm
      JkMount /app/* balancer
      JkMount /status status
      JkWorkerProperty worker.list=balancer,status
      JkWorkerProperty worker.maintain=1
      JkWorkerProperty worker.status.type=status
      JkWorkerProperty worker.balancer.type=lb
      JkWorkerProperty worker.balancer.recover_time=1
      """;

  private static final String WORKER =
      """
      JkWorkerProperty worker.balancer.balance_workers=%1$s
      JkWorkerProperty worker.%1$s.type=ajp13
      JkWorkerProperty worker.%1$s.host=%2$s
      JkWorkerProperty worker.%1$s.port=%3$d
      JkWorkerProperty worker.%1$s.ping_mode=A
      """;

  private final String authority;
  private final ChildProcess process;
  private final HttpClient client = HttpEndpoint.newClient();

  Httpd(Cluster cluster, int ajpPort) {
    assertThat(MODULES.resolve("mod_jk.so"))
        .as("this test needs the packages apache2-bin and libapache2-mod-jk")
        .exists();
    String address = cluster.nodes().get(0).address();
    int port = cluster.freePort();
    authority = address + ":" + port;
    Path directory = cluster.directory().resolve("httpd");
    StringBuilder text = new StringBuilder(CONFIGURATION.formatted(directory, authority, MODULES));
    cluster.nodes().forEach(node -> text.append(WORKER.formatted(node, node.address(), ajpPort)));
    Path file = TestFiles.write(directory.resolve("httpd.conf"), text.toString());
    // With -X it stays one process, so that killing it leaves no child behind.
    process =
        ChildProcess.command(BINARY, "-X", "-f", file)
            .directory(directory)
            .logTo(directory.resolve("console.log"))
            .start();
    eventually()
        .alias("the start of httpd in " + directory)
        .ignoreException(ConnectException.class)
        .untilAsserted(() -> new Socket(address, port).close());
  }

  @Override
  public URI uri(String path) {
    return URI.create("http://" + authority).resolve(path);
  }

  @Override
  public HttpClient client() {
    return client;
  }

  @Override
  public void close() {
    process.close();
  }
}
