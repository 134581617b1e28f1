<?xml version="1.0"?>
<!DOCTYPE import-control PUBLIC "-//Checkstyle//DTD ImportControl Configuration 1.4//EN"
    "https://checkstyle.org/dtds/import_control_1_4.dtd">
<!-- What each package may import. The POMs hold the same boundaries for whole modules. -->
<import-control pkg="dev.baton">
  <allow pkg="java"/>
  <allow pkg="javax"/>
  <allow pkg="com.google.errorprone.annotations.concurrent"/>
  <allow pkg="org.jspecify"/>
  <allow pkg="org.slf4j"/>

  <subpackage name="core">
    <disallow class="java\.net\..*Socket.*" regex="true"/>
    <disallow pkg="java.nio.channels"/>
    <disallow pkg="javax.net"/>
    <allow pkg="dev.baton.core"/>
    <subpackage name="internal.codec">
      <allow pkg="com.esotericsoftware.kryo"/>
      <!-- From the top down: each package uses only those below it. -->
      <subpackage name="builtin">
        <allow pkg="dev.baton.core.internal.codec.graph"/>
        <allow pkg="dev.baton.core.internal.codec.io"/>
        <disallow pkg="dev.baton.core"/>
      </subpackage>
      <subpackage name="graph">
        <allow pkg="dev.baton.core.internal.codec.graph"/>
        <allow pkg="dev.baton.core.internal.codec.schema"/>
        <allow pkg="dev.baton.core.internal.codec.io"/>
        <disallow pkg="dev.baton.core"/>
      </subpackage>
      <subpackage name="schema">
        <allow pkg="dev.baton.core.internal.codec.schema"/>
        <allow pkg="dev.baton.core.internal.codec.io"/>
        <disallow pkg="dev.baton.core"/>
      </subpackage>
      <subpackage name="jdk">
        <allow pkg="dev.baton.core.internal.codec.jdk"/>
        <allow pkg="dev.baton.core.internal.codec.io"/>
        <disallow pkg="dev.baton.core"/>
      </subpackage>
      <subpackage name="io">
        <disallow pkg="dev.baton.core"/>
      </subpackage>
    </subpackage>
  </subpackage>

  <subpackage name="membership">
    <allow pkg="dev.baton.membership"/>
    <allow pkg="org.jgroups"/>
  </subpackage>

  <subpackage name="replication">
    <allow pkg="dev.baton.core"/>
    <allow pkg="dev.baton.membership"/>
    <allow pkg="dev.baton.replication"/>
    <file name="BatonNode">
      <allow pkg="dev.baton.runtime"/>
    </file>
    <!-- Only the transport sees Netty, so that the protocol also runs in the simulation. -->
    <subpackage name="internal.transport">
      <allow pkg="io.netty"/>
    </subpackage>
  </subpackage>

  <subpackage name="store">
    <allow pkg="dev.baton.core"/>
    <allow pkg="dev.baton.store"/>
    <subpackage name="internal.embedded">
      <allow pkg="org.h2"/>
    </subpackage>
  </subpackage>

  <subpackage name="runtime">
    <allow pkg="dev.baton.core"/>
    <allow pkg="dev.baton.membership"/>
    <allow class="dev.baton.replication.internal.peer.PeerStatus"/>
    <allow class="dev.baton.replication.internal.sync.ReplicationPolicy"/>
    <allow pkg="dev.baton.runtime"/>
    <!-- Only the topology sees the protocol, and only the store factory sees the stores. -->
    <subpackage name="internal.node">
      <file name="PeerTopology|ReplicatedSessions" regex="true">
        <allow pkg="dev.baton.replication"/>
      </file>
    </subpackage>
    <subpackage name="internal.store">
      <allow pkg="dev.baton.store"/>
    </subpackage>
  </subpackage>

  <subpackage name="tomcat">
    <allow pkg="dev.baton.core"/>
    <allow pkg="dev.baton.runtime"/>
    <allow pkg="dev.baton.tomcat"/>
    <allow pkg="jakarta.servlet"/>
    <allow pkg="org.apache"/>
    <subpackage name="internal.importing">
      <allow pkg="dev.baton.store"/>
    </subpackage>
  </subpackage>

  <subpackage name="spring">
    <!-- Applications get the relocated jar, and may have no SLF4J of their own. -->
    <disallow pkg="org.slf4j"/>
    <allow pkg="dev.baton.core"/>
    <allow class="dev.baton.membership.internal.SettingText"/>
    <allow pkg="dev.baton.runtime"/>
    <allow pkg="dev.baton.tomcat"/>
    <allow pkg="io.micrometer"/>
    <allow pkg="jakarta.servlet"/>
    <allow pkg="org.apache"/>
    <allow pkg="org.springframework"/>
  </subpackage>

  <!-- The examples import nothing of Baton's: an application does not change. -->
  <subpackage name="example">
    <allow pkg="com.vaadin"/>
    <allow pkg="jakarta"/>
    <allow pkg="org.apache.shiro"/>
    <allow pkg="org.apache.wicket"/>
    <allow pkg="org.hibernate"/>
    <allow pkg="org.owasp.encoder"/>
    <allow pkg="org.springframework"/>
    <allow pkg="org.thymeleaf"/>
  </subpackage>

  <!-- The shop is an ordinary application: it knows nothing of Baton. -->
  <subpackage name="demo">
    <allow pkg="dev.baton.demo"/>
    <allow pkg="jakarta.servlet"/>
  </subpackage>
</import-control>
