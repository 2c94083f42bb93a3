# Three replicas with all that they need and all that watches them. See README.md.
x-replan: &replan
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  environment:
    REPLAN_TOKEN: ${REPLAN_TOKEN:?see deploy/README.md}
    REPLAN_NATS: nats://nats-0:4222,nats://nats-1:4222,nats://nats-2:4222
    REPLAN_NATS_USER: replan
    REPLAN_NATS_PASSWORD: ${REPLAN_NATS_PASSWORD:?see deploy/README.md}
    REPLAN_REDIS: redis://redis:6379
    REPLAN_REDIS_PASSWORD: ${REPLAN_REDIS_PASSWORD:?see deploy/README.md}
    REPLAN_THREADS: "2"
    OTEL_EXPORTER_OTLP_ENDPOINT: http://collector:4318
  depends_on:
    nats-0: {condition: service_healthy}
    nats-1: {condition: service_healthy}
    nats-2: {condition: service_healthy}
    redis: {condition: service_healthy}

x-nats: &nats
  image: nats:2.15-alpine
  command: [nats-server, --config, /etc/nats/nats.conf]
  restart: unless-stopped
  healthcheck:
    test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]
    interval: 2s
    retries: 60

x-nats-environment: &nats-environment
  QUOTED_PASSWORD: '"${REPLAN_NATS_PASSWORD}"'
  ROUTES: >-
    ["nats://route:${REPLAN_NATS_PASSWORD}@nats-0:6222",
    "nats://route:${REPLAN_NATS_PASSWORD}@nats-1:6222",
    "nats://route:${REPLAN_NATS_PASSWORD}@nats-2:6222"]

services:
  replan-0:
    <<: *replan
    ports: ["127.0.0.1:8080:8080"]
  replan-1:
    <<: *replan
    ports: ["127.0.0.1:8081:8080"]
  replan-2:
    <<: *replan
    ports: ["127.0.0.1:8082:8080"]

  nats-0:
    <<: *nats
    environment: {<<: *nats-environment, NODE: nats-0}
    volumes: ["./nats.conf:/etc/nats/nats.conf:ro", "nats-0:/data"]
    ports: ["127.0.0.1:4222:4222"]
  nats-1:
    <<: *nats
    environment: {<<: *nats-environment, NODE: nats-1}
    volumes: ["./nats.conf:/etc/nats/nats.conf:ro", "nats-1:/data"]
    ports: ["127.0.0.1:4223:4222"]
  nats-2:
    <<: *nats
    environment: {<<: *nats-environment, NODE: nats-2}
    volumes: ["./nats.conf:/etc/nats/nats.conf:ro", "nats-2:/data"]
    ports: ["127.0.0.1:4224:4222"]

  # It saves nothing: the replicas rebuild it from JetStream.
  redis:
    image: redis:7-alpine
    restart: unless-stopped
    user: redis
    environment:
      REDISCLI_AUTH: ${REPLAN_REDIS_PASSWORD}
    command: [redis-server, --save, "", --requirepass, "${REPLAN_REDIS_PASSWORD}"]
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 2s
      retries: 30

  collector:
    image: otel/opentelemetry-collector:0.165.0
    restart: unless-stopped
    command: [--config, /etc/collector.yaml]
    volumes: ["./collector.yaml:/etc/collector.yaml:ro"]

  jaeger:
    image: jaegertracing/jaeger:2.10.0
    restart: unless-stopped
    ports: ["127.0.0.1:16686:16686"]

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    environment:
      REPLAN_TOKEN: ${REPLAN_TOKEN}
    # Its configuration takes a secret from a file, but not from a variable.
    entrypoint: [/bin/sh, -c]
    command:
      - printenv REPLAN_TOKEN >/tmp/token && exec prometheus --config.file=/etc/prometheus/prometheus.yaml --storage.tsdb.path=/prometheus
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?see deploy/README.md}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/replan.json
    volumes:
      - ./grafana/datasources.yaml:/etc/grafana/provisioning/datasources/replan.yaml:ro
      - ./grafana/dashboards.yaml:/etc/grafana/provisioning/dashboards/replan.yaml:ro
      - ./grafana/replan.json:/etc/grafana/dashboards/replan.json:ro
    ports: ["127.0.0.1:3000:3000"]

volumes:
  nats-0:
  nats-1:
  nats-2:
  prometheus:
