<?xml version="1.0" encoding="UTF-8"?>
<web-app xmlns="https://jakarta.ee/xml/ns/jakartaee" version="6.0">
  <distributable/>

  <context-param>
    <param-name>configuration</param-name>
    <param-value>deployment</param-value>
  </context-param>
  <!-- Pages to store in each session. With 0 they stay on the node's disk, Wicket's default. -->
  <context-param>
    <param-name>pagesInSession</param-name>
    <param-value>10</param-value>
  </context-param>

  <filter>
    <filter-name>counter</filter-name>
    <filter-class>org.apache.wicket.protocol.http.WicketFilter</filter-class>
    <init-param>
      <param-name>applicationClassName</param-name>
      <param-value>dev.baton.example.wicket.CounterApplication</param-value>
    </init-param>
  </filter>
  <filter-mapping>
    <filter-name>counter</filter-name>
    <url-pattern>/*</url-pattern>
  </filter-mapping>

  <session-config>
    <tracking-mode>COOKIE</tracking-mode>
  </session-config>
</web-app>
