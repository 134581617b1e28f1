package dev.baton.clustertest.login;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.app.AccountServlet;
import dev.baton.testing.Browser;
import dev.baton.testing.MBean;
import dev.baton.testing.Response;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.WebApp;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** An application with a FORM login, its users, and the steps of logging in. */
public final class Logins {
  private static final String SECURITY =
      """
      <security-constraint>
        <web-resource-collection><web-resource-name>private</web-resource-name>
          <url-pattern>/private/*</url-pattern></web-resource-collection>
        <auth-constraint><role-name>user</role-name></auth-constraint>
      </security-constraint>
      <login-config><auth-method>FORM</auth-method><form-login-config>
        <form-login-page>/public/form</form-login-page>
        <form-error-page>/public/failed</form-error-page>
      </form-login-config></login-config>
      <security-role><role-name>user</role-name></security-role>
      <security-role><role-name>admin</role-name></security-role>
      """;

  private static final String DATABASE =
      """
      <Listener className="org.apache.catalina.mbeans.GlobalResourcesLifecycleListener"/>
      <GlobalNamingResources>
        <Resource name="UserDatabase" auth="Container" type="org.apache.catalina.UserDatabase"
          factory="org.apache.catalina.users.MemoryUserDatabaseFactory" pathname="%s"/>
      </GlobalNamingResources>
      """;

  private static final String REALM =
      """
      <Realm className="org.apache.catalina.realm.LockOutRealm">
        <Realm className="org.apache.catalina.realm.UserDatabaseRealm"/>
        <Realm className="org.apache.catalina.realm.MemoryRealm" pathname="%s"/>
      </Realm>
      """;

  private Logins() {}

  /**
   * The standard application, with {@link AccountServlet} at {@code /public} and {@code /private}.
   */
  public static WebApp app(String name) {
    return WebApp.standard(name)
        .servlet("/public/*", AccountServlet.class)
        .servlet("/private/*", AccountServlet.class)
        .webXml(SECURITY);
  }

  /**
   * Gives every node Tomcat's usual realm, in which each password is the user's name, and a second
   * realm with another user named {@code ada}, whose password is {@code other}.
   */
  public static void addRealm(Cluster cluster) {
    String plain =
        Stream.of("bob", "cleo", "dan", "eve", "fay", "gus")
            .map(name -> user(name, name, "user"))
            .collect(Collectors.joining());
    String special =
        user("ada", "ada", "user,admin")
            + user("ops", "ops", "manager-gui,manager-script,manager-status");
    Path first = users(cluster, "users.xml", plain + special);
    Path second = users(cluster, "more-users.xml", user("ada", "other", "user"));
    cluster.configure(
        config -> config.serverXml(DATABASE.formatted(first)).engineXml(REALM.formatted(second)));
  }

  private static String user(String name, String password, String roles) {
    return "<user username='%s' password='%s' roles='%s'/>".formatted(name, password, roles);
  }

  private static Path users(Cluster cluster, String file, String users) {
    return TestFiles.write(
        cluster.directory().resolve(file), "<tomcat-users>" + users + "</tomcat-users>");
  }

  public static String credentials(String user) {
    return "j_username=" + user + "&j_password=" + user;
  }

  /** Fetches the form, sends it and follows the redirect. Returns the reply to the form. */
  public static Response logIn(Browser browser, Node node, String app, String form) {
    assertThat(browser.get(node, app + "/private/who").text()).isEqualTo("form");
    Response response = browser.post(node, app + "/j_security_check", form);
    assertThat(response.status()).as(response.body()).isEqualTo(303);
    assertThat(browser.get(node, response.header("Location")).text()).contains(" FORM ");
    return response;
  }

  /** Returns a browser in which the user has logged in to {@code /app}. */
  public static Browser loggedIn(Node node, String user) {
    Browser browser = new Browser();
    logIn(browser, node, "/app", credentials(user));
    return browser;
  }

  /** Returns user, auth type and roles in {@code /app}, or {@code nobody}. */
  public static String who(Browser browser, Node node) {
    return browser.get(node, "/app/public/who").text();
  }

  /** Tomcat's MBean of an application. */
  public static MBean context(Node node, String name) {
    return node.bean(
        "Catalina:j2eeType=WebModule,name=//localhost%s,J2EEApplication=none,J2EEServer=none"
            .formatted(name));
  }

  /** Calls {@code start} or {@code stop} on an application. */
  public static void control(Node node, String name, String operation) {
    context(node, name).invoke(operation);
  }
}
