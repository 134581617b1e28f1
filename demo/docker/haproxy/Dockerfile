ARG HAPROXY_IMAGE=haproxy:3.2-alpine
FROM ${HAPROXY_IMAGE}

# 99 is the official image's user haproxy.
COPY --chown=99:99 haproxy.cfg /usr/local/etc/haproxy/haproxy.cfg
USER 99:99
