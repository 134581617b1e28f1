# Three nodes of the demo shop behind HAProxy, on http://127.0.0.1:8080. See docs/deployment.md.
#
#   mvn -DskipTests package -pl demo -am
#   docker compose up --build

x-hardened: &hardened
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-node: &node
  <<: *hardened
  build:
    context: .
    dockerfile: demo/docker/node/Dockerfile
    args:
      JRE_IMAGE: ${JRE_IMAGE:-eclipse-temurin:17-jre-noble}
  # With exec, Netty can load its native transport from there.
  tmpfs: ["/tmp:exec,mode=1777"]
  mem_limit: 512m
  # A stop saves, and may then hand over for 30 s. Docker's default is to kill after 10.
  stop_grace_period: 60s
  healthcheck:
    test: http_proxy= wget -q -O /dev/null http://127.0.0.1:8080/baton/ready
    interval: 2s
    timeout: 3s
    retries: 3
    start_period: 60s

x-settings: &settings
  BATON_DISCOVERY: ${BATON_DISCOVERY:-multicast}
  # A majority: a node that is cut off refuses changes, which the others' could overwrite.
  BATON_MIN_COPIES: ${BATON_MIN_COPIES:-2}

services:
  haproxy:
    <<: *hardened
    build:
      context: demo/docker/haproxy
      args:
        HAPROXY_IMAGE: ${HAPROXY_IMAGE:-haproxy:3.2-alpine}
    networks: [front]
    ports: ["127.0.0.1:${SHOP_PORT:-8080}:8080"]
    # So requests begin when every store is loaded, and end before the first node stops.
    depends_on:
      node1: {condition: service_healthy}
      node2: {condition: service_healthy}
      node3: {condition: service_healthy}
    stop_signal: SIGUSR1
    healthcheck:
      test: http_proxy= wget -q -O /dev/null http://127.0.0.1:8080/baton/ready
      interval: 2s
      timeout: 3s
      retries: 3
      start_period: 30s

  # A JMX port is the same inside and outside, because RMI tells the client which port to dial.
  node1:
    <<: *node
    environment:
      <<: *settings
      BATON_BIND_ADDRESS: node1-replication
      SHOP_NODE: node1
      SHOP_JMX_PORT: ${SHOP_JMX_PORT_1:-9011}
    networks:
      front: {}
      replication: {aliases: [nodes, node1-replication]}
    ports: ["127.0.0.1:${SHOP_JMX_PORT_1:-9011}:${SHOP_JMX_PORT_1:-9011}"]
    volumes: ["store1:/var/lib/shop/store", "secrets:/var/lib/shop/secrets"]

  node2:
    <<: *node
    # Nodes that start in the same instant may each begin alone, and take seconds to merge.
    depends_on:
      node1: {condition: service_healthy}
    environment:
      <<: *settings
      BATON_BIND_ADDRESS: node2-replication
      SHOP_NODE: node2
      SHOP_JMX_PORT: ${SHOP_JMX_PORT_2:-9012}
    networks:
      front: {}
      replication: {aliases: [nodes, node2-replication]}
    ports: ["127.0.0.1:${SHOP_JMX_PORT_2:-9012}:${SHOP_JMX_PORT_2:-9012}"]
    volumes: ["store2:/var/lib/shop/store", "secrets:/var/lib/shop/secrets"]

  node3:
    <<: *node
    depends_on:
      node1: {condition: service_healthy}
    environment:
      <<: *settings
      BATON_BIND_ADDRESS: node3-replication
      SHOP_NODE: node3
      SHOP_JMX_PORT: ${SHOP_JMX_PORT_3:-9013}
    networks:
      front: {}
      replication: {aliases: [nodes, node3-replication]}
    ports: ["127.0.0.1:${SHOP_JMX_PORT_3:-9013}:${SHOP_JMX_PORT_3:-9013}"]
    volumes: ["store3:/var/lib/shop/store", "secrets:/var/lib/shop/secrets"]

networks:
  front: {}
  # Not internal: Docker drops multicast on such a network.
  replication: {}

volumes:
  store1: {}
  store2: {}
  store3: {}
  secrets: {}
