package dev.baton.clustertest.store;

import static dev.baton.clustertest.store.Users.awaitWritten;
import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.Logins;
import dev.baton.testing.ChildProcess;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A's stores fail, each in an application of its own. Two are on small file systems in memory. */
@Tag("root")
class StoreFaultsIT {
  @TempDir static Path disks;

  private static Cluster cluster;
  private static Node a;
  private static Node b;

  @BeforeAll
  static void startNodes() throws Exception {
    mount("full", "size=1m");
    mount("frozen", "size=16m,ro");
    cluster = Cluster.named("store-faults");
    a = cluster.add("a", Tomcat.V11);
    b = cluster.add("b", Tomcat.V10);
    for (String name : new String[] {"full", "frozen", "garbled", "contested"}) {
      a.config().deploy(backedUp(name));
      b.config().deploy(name.equals("contested") ? backedUp(name) : WebApp.standard(name));
    }
    a.log().expectError("The store of");
    a.log().expectError("localhost/garbled stopped without saving");
    b.log().expectError("The store of localhost/contested");
    a.start();
    cluster.start();
  }

  private static WebApp backedUp(String name) {
    return WebApp.standard(name).set("maxIdleBackup", "0").set("store", "" + disks.resolve(name));
  }

  private static void mount(String name, String options) throws Exception {
    Files.createDirectory(disks.resolve(name));
    ChildProcess.command(
            "mount", "-t", "tmpfs", "-o", options + ",mode=700", "tmpfs", "" + disks.resolve(name))
        .run();
  }

  @AfterAll
  static void stopNodes() throws Exception {
    try {
      cluster.close();
    } finally {
      ChildProcess.command("umount", "" + disks.resolve("full"), "" + disks.resolve("frozen"))
          .run();
    }
  }

  private static void assertReported(Node node, String app, String cause) {
    node.log().await("SEVERE", "The store of localhost" + app, cause);
    assertThat(node.manager(app).number("storeFailures")).isPositive();
    assertThat(node.manager(app).is("storeWorking")).isFalse();
  }

  /** With B away, and nothing written at the stop, only A's backups can have the sessions. */
  private static void assertRecovers(String app, Users users) {
    a.log().await("The store of localhost" + app, "works again");
    awaitWritten(a, app);
    Logins.control(b, app, "stop");
    a.kill();
    a.start();
    users.assertKnownTo(a);
    Cluster.awaitInSync("/app", a, b);
  }

  @Test
  void aFullDiskStopsNoRequestAndWhatWasMissedIsWrittenOnceThereIsRoom() throws Exception {
    Users users = Users.on(a, "/full", 30);
    awaitWritten(a, "/full");
    users.all().forEach(user -> user.run(a, "put payload bytes 100000"));

    assertReported(a, "/full", "No space left");
    users.assertKnownTo(b);

    ChildProcess.command("mount", "-o", "remount,size=64m", "" + disks.resolve("full")).run();
    assertRecovers("/full", users);
    assertThat(users.get(29).run(a, "describe payload")).startsWith("100000 bytes");
  }

  @Test
  void aReadOnlyDirectoryIsUsedOnceItCanBeWritten() throws Exception {
    Users users = Users.on(a, "/frozen", 10);

    assertReported(a, "/frozen", "Read-only");
    users.assertKnownTo(b);

    ChildProcess.command("mount", "-o", "remount,rw", "" + disks.resolve("frozen")).run();
    assertRecovers("/frozen", users);
  }

  @Test
  void aFileThatCannotBeReadIsLeftAsItIsAndThePeerSuppliesItsSessions() throws IOException {
    Users users = Users.on(a, "/garbled", 10);
    Logins.control(a, "/garbled", "stop");
    Path file =
        TestFiles.tree(disks.resolve("garbled")).stream()
            .filter(Files::isRegularFile)
            .max(Comparator.comparingLong(path -> path.toFile().length()))
            .orElseThrow();
    String garbage = "no store at all ".repeat(2000);
    Files.writeString(file, garbage);

    Logins.control(a, "/garbled", "start");
    assertReported(a, "/garbled", file.getFileName().toString());
    users.assertKnownTo(a);
    Logins.control(a, "/garbled", "reload");
    assertThat(file).hasContent(garbage);

    Files.delete(file);
    eventually().until(() -> a.manager("/garbled").number("storedSessions"), n -> n >= 10);
  }

  @Test
  void aSecondNodeIsKeptOutOfAStoreAndStillServes() {
    Users users = Users.on(b, "/contested", 3);

    b.log().await("SEVERE", "The store of localhost/contested", "another");
    users.assertKnownTo(a);
  }
}
