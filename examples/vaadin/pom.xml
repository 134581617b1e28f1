<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.baton</groupId>
    <artifactId>baton-examples</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>baton-example-vaadin</artifactId>
  <packaging>war</packaging>
  <description>A Vaadin Flow application with push and a download, as a war for a Tomcat with the drop-in jar.</description>

  <properties>
    <flow.version>24.9.15</flow.version>
    <!-- The release of Vaadin that has this version of Flow. -->
    <vaadin.version>24.9.14</vaadin.version>
  </properties>

  <dependencies>
    <dependency>
      <groupId>com.vaadin</groupId>
      <artifactId>flow-server</artifactId>
      <version>${flow.version}</version>
    </dependency>
    <dependency>
      <groupId>com.vaadin</groupId>
      <artifactId>flow-html-components</artifactId>
      <version>${flow.version}</version>
    </dependency>
    <dependency>
      <groupId>com.vaadin</groupId>
      <artifactId>flow-push</artifactId>
      <version>${flow.version}</version>
      <scope>runtime</scope>
    </dependency>
    <dependency>
      <groupId>com.vaadin</groupId>
      <artifactId>flow-client</artifactId>
      <version>${flow.version}</version>
      <scope>runtime</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-jdk14</artifactId>
      <scope>runtime</scope>
    </dependency>
    <dependency>
      <groupId>jakarta.servlet</groupId>
      <artifactId>jakarta.servlet-api</artifactId>
      <version>6.0.0</version>
      <scope>provided</scope>
    </dependency>
  </dependencies>

  <build>
    <finalName>vaadin</finalName>
  </build>

  <profiles>
    <!-- Adds the page and the JavaScript that a browser needs. The tests do without them. -->
    <profile>
      <id>browser</id>
      <dependencies>
        <!-- With this ready-made bundle, the build needs no Node.js. -->
        <dependency>
          <groupId>com.vaadin</groupId>
          <artifactId>vaadin-prod-bundle</artifactId>
          <version>${vaadin.version}</version>
          <scope>provided</scope>
        </dependency>
      </dependencies>
      <build>
        <plugins>
          <plugin>
            <groupId>com.vaadin</groupId>
            <artifactId>flow-maven-plugin</artifactId>
            <version>${flow.version}</version>
            <configuration>
              <!-- Keeps the generated files out of the sources. -->
              <frontendDirectory>${project.build.directory}/frontend</frontendDirectory>
              <generatedTsFolder>${project.build.directory}/frontend/generated</generatedTsFolder>
              <npmFolder>${project.build.directory}</npmFolder>
            </configuration>
            <executions>
              <execution>
                <goals>
                  <goal>prepare-frontend</goal>
                  <goal>build-frontend</goal>
                </goals>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
