# Two nodes behind Caddy, with PostgreSQL and Valkey. docs/operations/production.md says what goes in .env.
name: orgward

x-node: &node
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  environment:
    ORGWARD_DATABASE_URL: postgres://orgward:${POSTGRES_PASSWORD:?}@postgres/orgward
    ORGWARD_MASTER_KEY: ${ORGWARD_MASTER_KEY:?}
    # A preset, or a file that you mount.
    ORGWARD_MODEL: ${ORGWARD_MODEL:-standard}
    ORGWARD_PUBLIC_URL: ${ORGWARD_PUBLIC_URL:?}
    ORGWARD_REDIS_URL: redis://valkey
    ORGWARD_TRUSTED_PROXY: 172.29.80.0/24
  depends_on:
    postgres: { condition: service_healthy }
    valkey: { condition: service_started }
  read_only: true
  cap_drop: [ALL]
  # Open requests get 20 seconds.
  stop_grace_period: 30s
  restart: unless-stopped

services:
  node-1: *node
  node-2: *node

  caddy:
    image: caddy:2
    environment:
      ORGWARD_PUBLIC_URL: ${ORGWARD_PUBLIC_URL:?}
    # On an IPv4 network, Docker would pass off every IPv6 client as one address.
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
      # Over TCP, which the server that sets up a new database doesn't listen on.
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
