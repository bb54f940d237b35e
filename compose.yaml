# One Cassandra node for trying graphscale, for those who have Docker. This file is not run by the project's tests:
# they start the same release without Docker, as `make cassandra` does.
#
#   docker compose up --wait
#   graphscale materialize examples/*.ttl --engine spark --store cassandra://127.0.0.1:9042/demo
services:
  cassandra:
    image: cassandra:5.0
    ports: ["127.0.0.1:9042:9042"]
    environment:
      CASSANDRA_BROADCAST_RPC_ADDRESS: 127.0.0.1
      MAX_HEAP_SIZE: 2G
      HEAP_NEWSIZE: 400M
    volumes: ["cassandra:/var/lib/cassandra"]
    healthcheck:
      test: ["CMD", "cqlsh", "-e", "SELECT release_version FROM system.local"]
      interval: 5s
      retries: 40

volumes:
  cassandra:
