<?xml version="1.0" encoding="UTF-8"?>
<web-app xmlns="https://jakarta.ee/xml/ns/jakartaee" version="6.0" metadata-complete="true">
  <distributable/>
  <request-character-encoding>UTF-8</request-character-encoding>

  <servlet>
    <servlet-name>shop</servlet-name>
    <servlet-class>dev.baton.demo.shop.ShopServlet</servlet-class>
    <load-on-startup>1</load-on-startup>
  </servlet>
  <servlet-mapping>
    <servlet-name>shop</servlet-name>
    <!-- The empty pattern is the front page alone. -->
    <url-pattern></url-pattern>
    <url-pattern>/login</url-pattern>
    <url-pattern>/logout</url-pattern>
    <url-pattern>/add</url-pattern>
    <url-pattern>/remove</url-pattern>
    <url-pattern>/relay-start</url-pattern>
    <url-pattern>/relay-add</url-pattern>
  </servlet-mapping>

  <session-config>
    <cookie-config>
      <http-only>true</http-only>
      <attribute>
        <attribute-name>SameSite</attribute-name>
        <attribute-value>Lax</attribute-value>
      </attribute>
    </cookie-config>
    <tracking-mode>COOKIE</tracking-mode>
  </session-config>
</web-app>
