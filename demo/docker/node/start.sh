#!/bin/sh
# Makes the secrets that are missing, and becomes Tomcat.
set -eu
umask 077
secrets=/var/lib/shop/secrets

fail() {
  printf '%s\n' "$1" >&2
  exit 1
}

# The nodes share the directory. A link appears whole and replaces nothing, so the first one wins.
make_secret() {
  [ ! -e "$secrets/$1" ] || return 0
  draft=$(mktemp "$secrets/.draft.XXXXXX") || fail "$secrets/$1 is missing, and cannot be made."
  { od -An -v -N32 -tx1 /dev/urandom | tr -d ' \n' && echo; } >"$draft"
  ln "$draft" "$secrets/$1" 2>/dev/null || true
  rm "$draft"
}

# The password goes into XML and into a properties file, and must mean the same in both.
password() {
  make_secret "$1"
  text=$(tr -d '\r' <"$secrets/$1")
  case $text in
    '' | *[!A-Za-z0-9+/=_.-]*) fail "$secrets/$1 must hold one line of letters, digits or +/=_.-" ;;
  esac
  printf '%s' "$text"
}

make_secret cluster-secret

status_password=$(password status-password)
printf '<tomcat-users><user username="status" password="%s" roles="baton-status"/></tomcat-users>\n' \
  "$status_password" >/tmp/tomcat-users.xml

# With multicast, Baton would warn that peers has no effect.
case ${BATON_DISCOVERY:-} in
  *[Dd][Nn][Ss]*) export BATON_PEERS="${BATON_PEERS:-nodes}" ;;
esac

if [ -n "${SHOP_JMX_PORT:-}" ]; then
  jmx_password=$(password jmx-password)
  printf 'monitor %s\n' "$jmx_password" >/tmp/jmx.password
  echo 'monitor readonly' >/tmp/jmx.access
  set -- \
    -Dcom.sun.management.jmxremote.port="$SHOP_JMX_PORT" \
    -Dcom.sun.management.jmxremote.rmi.port="$SHOP_JMX_PORT" \
    -Dcom.sun.management.jmxremote.password.file=/tmp/jmx.password \
    -Dcom.sun.management.jmxremote.access.file=/tmp/jmx.access \
    -Dcom.sun.management.jmxremote.ssl=false \
    -Djava.rmi.server.hostname=127.0.0.1 \
    "$@"
fi

# The short DNS cache lets dns discovery see a new node soon. These must be security properties:
# the JDK's own value for failed lookups would override a system property.
printf 'networkaddress.cache.ttl=2\nnetworkaddress.cache.negative.ttl=2\n' >/tmp/java.security

# Tomcat looks for leaks through the opened packages. The container's command, if any, is further
# options for the JVM.
exec java \
  -XX:MaxRAMPercentage=50 -XX:+ExitOnOutOfMemoryError \
  -Djava.security.properties=/tmp/java.security \
  --add-opens=java.base/java.lang=ALL-UNNAMED \
  --add-opens=java.base/java.io=ALL-UNNAMED \
  --add-opens=java.base/java.util.concurrent=ALL-UNNAMED \
  --add-opens=java.rmi/sun.rmi.transport=ALL-UNNAMED \
  -Dcatalina.home=/opt/tomcat \
  -Djava.util.logging.manager=org.apache.juli.ClassLoaderLogManager \
  -Djava.util.logging.config.file=/opt/tomcat/conf/logging.properties \
  -Dorg.apache.catalina.startup.EXIT_ON_INIT_FAILURE=true \
  "$@" \
  -cp /opt/tomcat/bin/bootstrap.jar:/opt/tomcat/bin/tomcat-juli.jar \
  org.apache.catalina.startup.Bootstrap start
