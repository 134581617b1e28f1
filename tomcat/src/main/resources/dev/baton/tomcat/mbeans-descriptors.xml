<?xml version="1.0"?>
<!DOCTYPE mbeans-descriptors PUBLIC "-//Apache Software Foundation//DTD Model MBeans Configuration File"
    "http://jakarta.apache.org/commons/dtds/mbeans-descriptors.dtd">
<!-- The attributes and operations come from ManagerModel. -->
<mbeans-descriptors>
  <mbean name="BatonManager" type="dev.baton.tomcat.BatonManager" domain="Catalina" group="Manager"
         className="dev.baton.tomcat.internal.jmx.ManagerModel"/>
</mbeans-descriptors>
