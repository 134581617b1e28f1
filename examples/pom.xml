<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.baton</groupId>
    <artifactId>baton-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>baton-examples</artifactId>
  <packaging>pom</packaging>
  <description>Small applications that use Baton. The suites in cluster-test run them.</description>

  <modules>
    <module>faces</module>
    <module>shiro</module>
    <module>spring-boot-3</module>
    <module>spring-boot-4</module>
    <module>spring-mvc</module>
    <module>vaadin</module>
    <module>wicket</module>
  </modules>

  <properties>
    <maven.compiler.parameters>true</maven.compiler.parameters>
    <maven.install.skip>true</maven.install.skip>
    <maven.deploy.skip>true</maven.deploy.skip>
    <maven.javadoc.skip>true</maven.javadoc.skip>
    <maven.source.skip>true</maven.source.skip>
  </properties>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-enforcer-plugin</artifactId>
        <executions>
          <execution>
            <id>module-boundaries</id>
            <configuration>
              <rules>
                <bannedDependencies>
                  <includes combine.children="append">
                    <include>com.h2database:h2</include>
                    <include>com.vaadin</include>
                    <include>dev.baton:baton-spring-boot-starter</include>
                    <include>jakarta.annotation</include>
                    <include>jakarta.servlet</include>
                    <include>org.apache.shiro</include>
                    <include>org.apache.wicket</include>
                    <include>org.glassfish:jakarta.faces</include>
                    <include>org.hibernate.orm</include>
                    <include>org.jboss.weld.servlet</include>
                    <include>org.slf4j</include>
                    <include>org.springframework</include>
                    <include>org.springframework.boot</include>
                    <include>org.thymeleaf</include>
                  </includes>
                </bannedDependencies>
              </rules>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
