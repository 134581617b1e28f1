# The demo shop on a stock Tomcat with Baton. Build from the repository's root, after
#   mvn -DskipTests package -pl demo -am
# The base image needs java, a POSIX shell with its usual tools, and wget for the health check.
ARG JRE_IMAGE=eclipse-temurin:17-jre-noble
FROM ${JRE_IMAGE}

# A new volume takes its owner from the directory that it is mounted on.
RUN mkdir -p /var/lib/shop/store /var/lib/shop/secrets \
 && chown 10001:10001 /var/lib/shop/store /var/lib/shop/secrets

COPY --chown=10001:10001 demo/target/tomcat /opt/tomcat
COPY --chown=10001:10001 demo/target/baton-tomcat-all.jar /opt/tomcat/lib/
COPY --chown=10001:10001 demo/target/shop.war demo/docker/node/start.sh /opt/shop/
COPY --chown=10001:10001 demo/docker/node/server.xml demo/docker/node/logging.properties /opt/tomcat/conf/

ENV BATON_SECRET_FILE=/var/lib/shop/secrets/cluster-secret \
    BATON_STORE=/var/lib/shop/store \
    BATON_MAX_IDLE_BACKUP=0 \
    BATON_STATUS_PATH=/baton \
    BATON_STATUS_ROLE=baton-status

USER 10001:10001
EXPOSE 8080
ENTRYPOINT ["sh", "/opt/shop/start.sh"]
