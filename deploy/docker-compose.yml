# Replicas on PostgreSQL behind HAProxy:
#   POSTGRES_PASSWORD=... API_KEYS=name:key docker compose -f deploy/docker-compose.yml up
services:
  proxy:
    image: haproxy:3.2-alpine
    ports:
      - '127.0.0.1:3000:8080'
    volumes:
      - ./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro
    depends_on:
      whento:
        condition: service_healthy
    restart: unless-stopped

  whento:
    build: ..
    deploy:
      replicas: 2
    environment:
      # Only these containers are on the network.
      DATABASE_URL: postgres://whento@postgres/whento?sslmode=disable
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
      API_KEYS: ${API_KEYS:-}
      READ_KEYS: ${READ_KEYS:-}
      # Time for the proxy to see that a replica is stopping.
      DRAIN_SECONDS: 5
      # The proxy's port is published on loopback only, which a replica cannot see for itself.
      LOCAL_ONLY: 'true'
      ALLOWED_ORIGINS: ${ALLOWED_ORIGINS:-}
    depends_on:
      postgres:
        condition: service_healthy
    restart: unless-stopped
    # The drain, and then up to 30 s for the work in flight.
    stop_grace_period: 40s

  postgres:
    image: postgres:17-alpine
    environment:
      POSTGRES_USER: whento
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    volumes:
      - data:/var/lib/postgresql/data
    healthcheck:
      test: ['CMD', 'pg_isready', '-h', '127.0.0.1', '-U', 'whento']
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  data:
