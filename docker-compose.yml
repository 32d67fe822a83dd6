# Needs ANDON_SECRET and POSTGRES_PASSWORD, from the environment or a .env file. See docs/deployment.md.

x-andon: &andon
  image: andon:local
  pull_policy: never
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment: &environment
    ANDON_KAFKA_BROKERS: kafka:9092
    ANDON_SCHEMA_REGISTRY_URL: http://schema-registry:8081
    ANDON_DATABASE_URL: postgres://andon:${POSTGRES_PASSWORD:?make one with openssl rand -hex 24}@postgres:5432/andon
    ANDON_SECRET: ${ANDON_SECRET:?make one with openssl rand -hex 32}
    ANDON_PARTITIONS: ${ANDON_PARTITIONS:-6}
    ANDON_REPLICATION_FACTOR: "1"
    ANDON_RETENTION_DAYS: ${ANDON_RETENTION_DAYS:-30}
    ANDON_PUBLIC_URL: ${ANDON_PUBLIC_URL:-}
    ANDON_TRUSTED_PROXIES: ${ANDON_TRUSTED_PROXIES:-}
    ANDON_INGEST_MAX_BODY_MIB: ${ANDON_INGEST_MAX_BODY_MIB:-}
    ANDON_INGEST_SPANS_PER_SECOND: ${ANDON_INGEST_SPANS_PER_SECOND:-}
    ANDON_INGEST_SPANS_PER_TRACE: ${ANDON_INGEST_SPANS_PER_TRACE:-}
    ANDON_EVALUATOR_KEYS: ${ANDON_EVALUATOR_KEYS:-}
    ANDON_EVALUATOR_ALLOW_PRIVATE: ${ANDON_EVALUATOR_ALLOW_PRIVATE:-}
    ANDON_SMTP_URL: ${ANDON_SMTP_URL:-}
    ANDON_MAIL_FROM: ${ANDON_MAIL_FROM:-}
    ANDON_WEBHOOK_ALLOW_PRIVATE: ${ANDON_WEBHOOK_ALLOW_PRIVATE:-}
    ANDON_WEBHOOK_RETRY_SECONDS: ${ANDON_WEBHOOK_RETRY_SECONDS:-}
    ANDON_LOG_LEVEL: ${ANDON_LOG_LEVEL:-info}

# For judges, where ANDON_EVALUATOR_KEYS allows them. Only the gateway and the evaluator call providers.
x-provider-keys: &provider-keys
  OPENAI_API_KEY: ${OPENAI_API_KEY:-}
  ANTHROPIC_API_KEY: ${ANTHROPIC_API_KEY:-}

x-service: &service
  <<: *andon
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    init: { condition: service_completed_successfully }
  healthcheck:
    test:
      - CMD
      - node
      - -e
      - "fetch('http://127.0.0.1:' + process.env.ANDON_PORT + '/readyz').then((r) => process.exit(r.ok ? 0 : 1))"
    interval: 10s
    timeout: 5s
    start_period: 60s

services:
  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_TRANSACTION_ABORT_TIMED_OUT_TRANSACTION_CLEANUP_INTERVAL_MS: "1000"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:9092"]
      interval: 15s
      timeout: 15s
      start_period: 90s

  schema-registry:
    image: confluentinc/cp-schema-registry:8.0.0
    restart: unless-stopped
    environment:
      SCHEMA_REGISTRY_HOST_NAME: schema-registry
      SCHEMA_REGISTRY_LISTENERS: http://0.0.0.0:8081
      SCHEMA_REGISTRY_KAFKASTORE_BOOTSTRAP_SERVERS: PLAINTEXT://kafka:9092
    depends_on:
      kafka: { condition: service_healthy }
    healthcheck:
      test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/8081"]
      interval: 5s
      start_period: 90s

  postgres:
    image: postgres:17-alpine
    restart: unless-stopped
    shm_size: 256m
    environment:
      POSTGRES_USER: andon
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?make one with openssl rand -hex 24}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, because the image's first-run server listens only on a socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, andon]
      interval: 5s
      start_period: 30s

  # Builds the image that the services share.
  init:
    <<: *andon
    build: { context: ., dockerfile: infra/Dockerfile }
    pull_policy: build
    command: [init, --owner-email, "${ANDON_OWNER_EMAIL:-owner@example.com}"]
    depends_on:
      kafka: { condition: service_healthy }
      schema-registry: { condition: service_healthy }
      postgres: { condition: service_healthy }

  gateway:
    <<: *service
    command: [serve, gateway]
    environment:
      <<: [*environment, *provider-keys]
    ports: ["${ANDON_PUBLISH:-127.0.0.1:4318}:4318"]

  evaluator:
    <<: *service
    command: [serve, evaluator]
    environment:
      <<: [*environment, *provider-keys]

  policy:
    <<: *service
    command: [serve, policy]

  hitl:
    <<: *service
    command: [serve, hitl]

  control:
    <<: *service
    command: [serve, control]
    # The key that signs audit evidence is made here on first start. No other service sees it.
    volumes: ["audit-key:/var/lib/andon"]
    environment:
      <<: *environment
      ANDON_AUDIT_KEY_FILE: /var/lib/andon/audit-key.pem
      ANDON_AUDIT_CHECKPOINT_SECONDS: ${ANDON_AUDIT_CHECKPOINT_SECONDS:-}

  notifier:
    <<: *service
    command: [serve, notifier]

  projector:
    <<: *service
    command: [serve, projector]

volumes:
  audit-key:
  kafka:
  postgres:
