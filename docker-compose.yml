# One replica on SQLite. For several on PostgreSQL, see deploy/docker-compose.yml.
services:
  whento:
    build: .
    ports:
      - '127.0.0.1:3000:3000'
    environment:
      API_KEYS: ${API_KEYS:-}
      READ_KEYS: ${READ_KEYS:-}
      # The port is published on loopback only, which the container cannot see for itself.
      LOCAL_ONLY: 'true'
      ALLOWED_ORIGINS: ${ALLOWED_ORIGINS:-}
    volumes:
      - data:/data
    restart: unless-stopped
    stop_grace_period: 35s

volumes:
  data:
