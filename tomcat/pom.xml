<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.baton</groupId>
    <artifactId>baton-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>baton-tomcat</artifactId>
  <description>The session manager for Tomcat 10.1 and 11, and the drop-in jar.</description>

  <properties>
    <shaded.package>dev.baton.internal.shaded</shaded.package>
    <shaded.path>dev/baton/internal/shaded</shaded.path>
    <shaded.inputs>${project.build.directory}/shade</shaded.inputs>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.baton</groupId>
      <artifactId>baton-runtime</artifactId>
    </dependency>
    <!-- Not used here: the drop-in jar and users of this artifact get the whole API. -->
    <dependency>
      <groupId>dev.baton</groupId>
      <artifactId>baton-replication</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.tomcat.embed</groupId>
      <artifactId>tomcat-embed-core</artifactId>
      <scope>provided</scope>
    </dependency>
    <!-- For the drop-in jar, which logs to Tomcat's log. Users of the plain jar choose their own. -->
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-jdk14</artifactId>
      <scope>runtime</scope>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>dev.baton</groupId>
      <artifactId>baton-test-support</artifactId>
      <type>test-jar</type>
    </dependency>
    <dependency>
      <groupId>dev.baton</groupId>
      <artifactId>baton-runtime</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>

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
                    <include>dev.baton:baton-replication</include>
                    <include>dev.baton:baton-runtime</include>
                    <include>org.apache.tomcat.embed:*:*:*:provided</include>
                    <include>org.slf4j:slf4j-jdk14</include>
                  </includes>
                </bannedDependencies>
              </rules>
            </configuration>
          </execution>
        </executions>
      </plugin>

      <plugin>
        <artifactId>maven-antrun-plugin</artifactId>
        <version>3.2.0</version>
        <executions>
          <execution>
            <id>drop-in-resources</id>
            <phase>prepare-package</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <ant antfile="${project.basedir}/src/shade/resources.xml" inheritRefs="true">
                  <property name="out" value="${shaded.inputs}"/>
                  <property name="prefix" value="${shaded.package}"/>
                  <property name="root" value="${project.basedir}/.."/>
                  <property name="timestamp" value="${project.build.outputTimestamp}"/>
                </ant>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>

      <plugin>
        <artifactId>maven-shade-plugin</artifactId>
        <executions>
          <execution>
            <id>drop-in-jar</id>
            <goals>
              <goal>shade</goal>
            </goals>
            <configuration>
              <shadedArtifactAttached>true</shadedArtifactAttached>
              <shadedClassifierName>all</shadedClassifierName>
              <createDependencyReducedPom>false</createDependencyReducedPom>
              <artifactSet>
                <excludes>
                  <exclude>org.jspecify:*</exclude>
                </excludes>
              </artifactSet>
              <filters>
                <filter>
                  <artifact>*:*</artifact>
                  <excludes>
                    <exclude>**/module-info.class</exclude>
                    <exclude>META-INF/*</exclude>
                    <exclude>META-INF/maven/**</exclude>
                    <exclude>META-INF/native-image/**</exclude>
                    <exclude>META-INF/services/reactor.*</exclude>
                    <exclude>META-INF/versions/**</exclude>
                  </excludes>
                </filter>
                <filter>
                  <artifact>org.jgroups:jgroups</artifact>
                  <includes>
                    <include>org/jgroups/**</include>
                    <include>jg-messages.properties</include>
                    <include>JGROUPS_VERSION.properties</include>
                  </includes>
                  <excludes>
                    <exclude>org/jgroups/demos/**</exclude>
                    <exclude>org/jgroups/tests/**</exclude>
                  </excludes>
                </filter>
                <filter>
                  <artifact>com.h2database:h2-mvstore</artifact>
                  <excludes>
                    <exclude>org/h2/mvstore/rtree/**</exclude>
                    <exclude>org/h2/mvstore/tx/**</exclude>
                  </excludes>
                </filter>
              </filters>
              <relocations>
                <relocation>
                  <pattern>com.esotericsoftware.</pattern>
                  <shadedPattern>${shaded.package}.com.esotericsoftware.</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>io.netty.</pattern>
                  <shadedPattern>${shaded.package}.io.netty.</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>org.h2.</pattern>
                  <shadedPattern>${shaded.package}.org.h2.</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>org.jgroups.</pattern>
                  <shadedPattern>${shaded.package}.org.jgroups.</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>org.objenesis.</pattern>
                  <shadedPattern>${shaded.package}.org.objenesis.</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>org.slf4j.</pattern>
                  <shadedPattern>${shaded.package}.org.slf4j.</shadedPattern>
                </relocation>
                <!-- Netty looks for its native library under the name of its own package. -->
                <relocation>
                  <rawString>true</rawString>
                  <pattern>^META-INF/native/libnetty_</pattern>
                  <shadedPattern>META-INF/native/libdev_baton_internal_shaded_netty_</shadedPattern>
                </relocation>
                <!-- JGroups' resources, and the strings by which it finds them. -->
                <relocation>
                  <rawString>true</rawString>
                  <pattern>^(jg-|JGROUPS_VERSION)</pattern>
                  <shadedPattern>${shaded.path}/org/jgroups/$1</shadedPattern>
                </relocation>
                <!-- System properties, which an application may set for its own copy of a library.
                     The two exceptions are keys in JGROUPS_VERSION.properties. -->
                <relocation>
                  <rawString>true</rawString>
                  <pattern>^(h2|jgroups|kryo|slf4j)\.(?!version$|codename$)</pattern>
                  <shadedPattern>${shaded.package}.$1.</shadedPattern>
                </relocation>
              </relocations>
              <transformers>
                <transformer implementation="org.apache.maven.plugins.shade.resource.ServicesResourceTransformer"/>
                <transformer implementation="org.apache.maven.plugins.shade.resource.ManifestResourceTransformer">
                  <manifestEntries>
                    <Implementation-Title>Baton</Implementation-Title>
                    <Implementation-Version>${project.version}</Implementation-Version>
                  </manifestEntries>
                </transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.IncludeResourceTransformer">
                  <resource>${shaded.path}/org/jgroups/jg-magic-map.xml</resource>
                  <file>${shaded.inputs}/jg-magic-map.xml</file>
                </transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.IncludeResourceTransformer">
                  <resource>${shaded.path}/org/jgroups/jg-protocol-ids.xml</resource>
                  <file>${shaded.inputs}/jg-protocol-ids.xml</file>
                </transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.IncludeResourceTransformer">
                  <resource>META-INF/LICENSE</resource>
                  <file>${shaded.inputs}/LICENSE</file>
                </transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.IncludeResourceTransformer">
                  <resource>META-INF/NOTICE</resource>
                  <file>${shaded.inputs}/NOTICE</file>
                </transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.IncludeResourceTransformer">
                  <resource>META-INF/licenses/objenesis-NOTICE</resource>
                  <file>${shaded.inputs}/objenesis-NOTICE</file>
                </transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.IncludeResourceTransformer">
                  <resource>META-INF/licenses/slf4j-LICENSE.txt</resource>
                  <file>${shaded.inputs}/slf4j-LICENSE.txt</file>
                </transformer>
              </transformers>
            </configuration>
          </execution>
        </executions>
      </plugin>

      <plugin>
        <artifactId>maven-failsafe-plugin</artifactId>
        <configuration>
          <systemPropertyVariables>
            <dropInJar>${project.build.directory}/${project.build.finalName}-all.jar</dropInJar>
          </systemPropertyVariables>
        </configuration>
        <executions>
          <execution>
            <goals>
              <goal>integration-test</goal>
              <goal>verify</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
