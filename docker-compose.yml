# Sawplan in production. It needs three secrets, in the environment or in .env: see docs/operating.md.
name: sawplan

x-servers: &servers
  SAWPLAN_DATABASE_URL: postgresql://sawplan:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/sawplan
  SAWPLAN_REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0

x-sawplan: &sawplan
  build: .
  pull_policy: build # Else `up` would run the image of the version before.
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  environment: *servers
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }

x-worker: &worker
  <<: *sawplan
  volumes:
    - kernels:/var/lib/sawplan/kernels
  healthcheck:
    test: [CMD, sawplan, worker, --check]
    interval: 30s
    timeout: 15s
    start_period: 90s

services:
  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: sawplan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    ports:
      - ${SAWPLAN_BIND:-127.0.0.1}:5432:5432 # for the ERP
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, sawplan]
      interval: 5s
      start_period: 30s

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --appendonly, "yes", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    ports:
      - ${SAWPLAN_BIND:-127.0.0.1}:6379:6379 # for the saws
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s

  migrate:
    <<: *sawplan
    command: [migrate]
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }

  daemon:
    <<: *sawplan
    command: [daemon, --host, 0.0.0.0, --port, "8080", --config, /etc/sawplan/plant.toml]
    environment:
      <<: *servers
      SAWPLAN_ADMIN_TOKEN: ${SAWPLAN_ADMIN_TOKEN:?set it in .env}
    ports:
      - ${SAWPLAN_BIND:-127.0.0.1}:8080:8080
    volumes:
      - ${SAWPLAN_CONFIG:-./config/holzma.toml}:/etc/sawplan/plant.toml:ro
      - kernels:/var/lib/sawplan/kernels
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8080/healthz')"]
      interval: 10s
      start_period: 30s

  # docker compose up --scale replan=4
  replan:
    <<: *worker
    command: [worker, --queue, replan]

  improve:
    <<: *worker
    command: [worker, --queue, improve]

  # docker compose --profile simulate up. It reports jobs as cut, so never run it beside a real saw.
  saw:
    <<: *sawplan
    profiles: [simulate]
    command: [saw, --simulate, --speed, "${SAW_SPEED:-60}"]
    environment:
      SAWPLAN_REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
      SAWPLAN_URL: http://daemon:8080
      SAWPLAN_TOKEN: ${SAWPLAN_ADMIN_TOKEN:?set it in .env}
    depends_on:
      daemon: { condition: service_healthy }

volumes:
  postgres:
  redis:
  kernels:
