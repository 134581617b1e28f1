package dev.baton.clustertest.response.client;

/** The ways in which a client can talk to Tomcat. */
public enum Protocol {
  HTTP_1_1,
  HTTP_1_1_GZIP,
  HTTP_1_0,
  HTTP_2,
  HTTP_2_GZIP,
  AJP;

  public boolean isHttp11() {
    return this == HTTP_1_1 || this == HTTP_1_1_GZIP;
  }

  public boolean hasInterimResponses() {
    return this != HTTP_1_0 && this != AJP;
  }

  boolean acceptsGzip() {
    return this == HTTP_1_1_GZIP || this == HTTP_2_GZIP;
  }
}
