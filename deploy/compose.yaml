# Two nodes behind Caddy, with PostgreSQL and Valkey. See docs/operations/production.md for the contents of .env.
name: orgward

x-node: &node
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  environment:
    ORGWARD_DATABASE_URL: postgres://orgward:${POSTGRES_PASSWORD:?}@postgres/orgward
    ORGWARD_MASTER_KEY: ${ORGWARD_MASTER_KEY:?}
    # The name of a preset, or the path of a model file that you mount into the container.
    ORGWARD_MODEL: ${ORGWARD_MODEL:-standard}
    ORGWARD_PUBLIC_URL: ${ORGWARD_PUBLIC_URL:?}
    ORGWARD_REDIS_URL: redis://valkey
    ORGWARD_TRUSTED_PROXY: 172.29.80.0/24
  depends_on:
    postgres: { condition: service_healthy }
    valkey: { condition: service_started }
  read_only: true
  cap_drop: [ALL]
  # Longer than the 20 seconds that Orgward gives open requests when it stops.
  stop_grace_period: 30s
  restart: unless-stopped

services:
  node-1: *node
  node-2: *node

  caddy:
    image: caddy:2
    environment:
      ORGWARD_PUBLIC_URL: ${ORGWARD_PUBLIC_URL:?}
    # IPv4 only. On an IPv4 network, Docker would make all IPv6 clients appear to come from one address.
    ports: ["0.0.0.0:80:80", "0.0.0.0:443:443"]
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    restart: unless-stopped

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: orgward
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      # Check over TCP, because the temporary server that initializes a new database doesn't listen on TCP.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=orgward]
      interval: 2s
      retries: 30
    restart: unless-stopped

  valkey:
    image: valkey/valkey:8
    command: [valkey-server, --save, ""]
    restart: unless-stopped

networks:
  default:
    ipam:
      config: [subnet: 172.29.80.0/24]

volumes:
  certificates:
  database:
