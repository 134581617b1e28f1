<?xml version="1.0" encoding="UTF-8"?>
<web-app xmlns="https://jakarta.ee/xml/ns/jakartaee" version="6.0">
  <distributable/>

  <!-- In development mode, Vaadin leaves the open pages out when it serializes a session. -->
  <context-param>
    <param-name>productionMode</param-name>
    <param-value>true</param-value>
  </context-param>

  <session-config>
    <tracking-mode>COOKIE</tracking-mode>
  </session-config>
</web-app>
