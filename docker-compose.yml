# A bank's files on \NY, replicated to \LA, and with --profile postgres to PostgreSQL too.
# See docs/deployment.md. --profile nats adds a JetStream cluster: see docs/scaling.md.
name: trailgate

x-image: &image
  build: .
  # It reaps the daemons, which outlive whatever started them.
  init: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']

x-node: &node
  <<: *image
  restart: unless-stopped
  stop_grace_period: 30s
  healthcheck:
    test: [CMD, trailgate, health]
    interval: 5s
    timeout: 15s
    retries: 3
    start_period: 60s

x-node-environment: &node-environment
  SECRET_FILE: /run/trailgate/secret
  LISTEN: 0.0.0.0
  PORT: '7809'

x-nats: &nats
  profiles: [nats]
  image: nats:2.12-alpine
  restart: unless-stopped
  healthcheck:
    test: [CMD, wget, --quiet, --spider, 'http://127.0.0.1:8222/healthz']
    interval: 5s
    start_period: 60s

services:
  prepare:
    <<: *image
    command: [deploy/prepare.sh]
    environment:
      SECRET_FILE: /run/trailgate/secret
      POSTGRES_SETUP: /run/postgres-setup
    volumes:
      - secret:/run/trailgate
      - postgres-setup:/run/postgres-setup

  target:
    <<: *node
    command: [deploy/run-node.sh, target]
    environment: *node-environment
    volumes:
      - target:/var/lib/trailgate
      - secret:/run/trailgate:ro
    ports: ['127.0.0.1:7810:7809']
    depends_on:
      prepare: { condition: service_completed_successfully }

  source:
    <<: *node
    command: [deploy/run-node.sh, source]
    environment:
      <<: *node-environment
      TARGET_HOST: target
      TARGET_PORT: '7809'
    volumes:
      - source:/var/lib/trailgate
      - secret:/run/trailgate:ro
    ports: ['127.0.0.1:7809:7809']
    depends_on:
      target: { condition: service_healthy }

  workload:
    <<: *image
    command: [node, deploy/workload.js]
    restart: unless-stopped
    # The processes of one node know each other by their ids, and so does LMDB.
    pid: service:source
    init: false
    volumes:
      - source:/var/lib/trailgate
    depends_on:
      source: { condition: service_healthy }

  postgres:
    profiles: [postgres]
    image: postgres:16-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: bank
      POSTGRES_DB: bank
      POSTGRES_PASSWORD_FILE: /docker-entrypoint-initdb.d/password
    volumes:
      - postgres:/var/lib/postgresql/data
      - postgres-setup:/docker-entrypoint-initdb.d:ro
    healthcheck:
      # Over TCP, which opens only once the tables are made.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=bank]
      interval: 5s
      start_period: 60s
    depends_on:
      prepare: { condition: service_completed_successfully }

  warehouse:
    <<: *node
    profiles: [postgres]
    command: [deploy/run-node.sh, warehouse]
    environment:
      <<: *node-environment
      SOURCE: source:7809
      WAREHOUSE_HOST: warehouse
      DATABASE_URL: postgresql://postgres:5432/bank
      DATABASE_USER: bank
      DATABASE_PASSWORD_FILE: /run/postgres-setup/password
    volumes:
      - warehouse:/var/lib/trailgate
      - secret:/run/trailgate:ro
      - postgres-setup:/run/postgres-setup:ro
    depends_on:
      source: { condition: service_healthy }
      postgres: { condition: service_healthy }

  nats1:
    <<: *nats
    command: >-
      --name nats1 --jetstream --store_dir /data --http_port 8222
      --cluster_name trailgate --cluster nats://0.0.0.0:6222
      --routes nats://nats1:6222,nats://nats2:6222,nats://nats3:6222
    volumes: ['nats1:/data']
    ports: ['127.0.0.1:4222:4222']

  nats2:
    <<: *nats
    command: >-
      --name nats2 --jetstream --store_dir /data --http_port 8222
      --cluster_name trailgate --cluster nats://0.0.0.0:6222
      --routes nats://nats1:6222,nats://nats2:6222,nats://nats3:6222
    volumes: ['nats2:/data']
    ports: ['127.0.0.1:4223:4222']

  nats3:
    <<: *nats
    command: >-
      --name nats3 --jetstream --store_dir /data --http_port 8222
      --cluster_name trailgate --cluster nats://0.0.0.0:6222
      --routes nats://nats1:6222,nats://nats2:6222,nats://nats3:6222
    volumes: ['nats3:/data']
    ports: ['127.0.0.1:4224:4222']

volumes:
  nats1:
  nats2:
  nats3:
  secret:
  source:
  target:
  warehouse:
  postgres:
  postgres-setup:
