<?xml version="1.0" encoding="UTF-8"?>
<Context>
  <!-- This line and the jar in lib/ are all of Baton's installation. -->
  <Manager className="dev.baton.tomcat.BatonManager" clusterName="${demo.cluster}"/>

  <!-- For a quick start: the shop has no tag libraries to look for. -->
  <JarScanner scanClassPath="false"/>
</Context>
