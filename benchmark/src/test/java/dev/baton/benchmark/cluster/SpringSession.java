package dev.baton.benchmark.cluster;

import static dev.baton.testing.Waits.eventually;

import dev.baton.testing.ChildProcess;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.WebApp;
import java.nio.file.Files;
import java.nio.file.Path;

/** Spring Session with its defaults, on one Redis that has no replica and saves nothing. */
final class SpringSession {
  static final String COOKIE = "SESSION";

  private static final String WEB_XML =
      """
      <listener>
        <listener-class>org.springframework.web.context.ContextLoaderListener</listener-class>
      </listener>
      <filter>
        <filter-name>springSessionRepositoryFilter</filter-name>
        <filter-class>org.springframework.web.filter.DelegatingFilterProxy</filter-class>
      </filter>
      <filter-mapping>
        <filter-name>springSessionRepositoryFilter</filter-name><url-pattern>/*</url-pattern>
      </filter-mapping>
      """;

  /** Spring finds the schemas in its own jars. */
  private static final String BEANS =
      """
      <beans xmlns="http://www.springframework.org/schema/beans"
             xmlns:context="http://www.springframework.org/schema/context"
             xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
             xsi:schemaLocation="
               http://www.springframework.org/schema/beans
               http://www.springframework.org/schema/beans/spring-beans.xsd
               http://www.springframework.org/schema/context
               http://www.springframework.org/schema/context/spring-context.xsd">
        <context:annotation-config/>
        <bean class="org.springframework.session.data.redis.config.annotation.web.http.RedisHttpSessionConfiguration"/>
        <bean class="org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory">
          <constructor-arg index="0" type="java.lang.String" value="%s"/>
          <constructor-arg index="1" type="int" value="%d"/>
        </bean>
      </beans>
      """;

  private SpringSession() {}

  /** Starts Redis, and has the application keep its sessions there. */
  static ChildProcess start(WebApp app, String address, int port, Path directory) {
    app.webXml(WEB_XML).file("WEB-INF/applicationContext.xml", BEANS.formatted(address, port));
    TestFiles.tree(TestFiles.fromBuild("benchmark.spring")).stream()
        .filter(Files::isRegularFile)
        .forEach(app::library);
    Path log = TestFiles.write(directory.resolve("redis.log"), "");
    ChildProcess redis =
        ChildProcess.command("redis-server", "--bind", address, "--port", port, "--save", "")
            .directory(directory)
            .logTo(log)
            .start();
    eventually().alias("the start in " + log).until(() -> redis.output().contains("Ready to"));
    return redis;
  }
}
