<?xml version="1.0" encoding="UTF-8"?>
<Server port="-1">
  <Service name="Catalina">
    <Connector port="8080"/>
    <Engine name="Catalina" defaultHost="localhost">
      <!-- start.sh writes the file. Its one user may see the status page. -->
      <Realm className="org.apache.catalina.realm.MemoryRealm" pathname="/tmp/tomcat-users.xml"/>

      <!-- Tomcat writes to /tmp alone, so the image can be read-only. -->
      <Host name="localhost" appBase="/opt/shop" createDirs="false" unpackWARs="false"
            autoDeploy="false" deployOnStartup="false">
        <Context path="" docBase="shop.war" workDir="/tmp/work">
          <!-- Its settings are the container's BATON_ variables. -->
          <Manager className="dev.baton.tomcat.BatonManager"/>
          <JarScanner scanClassPath="false"/>
        </Context>
      </Host>
    </Engine>
  </Service>
</Server>
