# docs/deployment.md explains this file.
name: cutwise

x-environment: &environment
  CUTWISE_HOST: 0.0.0.0
  CUTWISE_TOKEN: ${CUTWISE_TOKEN:?set CUTWISE_TOKEN to a secret of your own}
  CUTWISE_METRICS_PORT: "9100"

x-hardened: &hardened
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  networks: [private]

x-cutwise: &cutwise
  <<: *hardened
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  environment: *environment

x-health: &health
  interval: 10s
  timeout: 5s
  retries: 3
  start_period: 60s

services:
  master:
    <<: *cutwise
    command: [cutwise, serve, master]
    environment:
      <<: *environment
      CUTWISE_DATA: /var/lib/cutwise
      CUTWISE_SUBPROBLEMS: subproblem:50052
      CUTWISE_CUT_STORE: cut-store:50053
      CUTWISE_PREDICTOR: predictor:50054
    networks: [private, published]
    ports: ["${CUTWISE_PUBLISH:-127.0.0.1:50051}:50051"]
    volumes: ["jobs:/var/lib/cutwise"]
    depends_on:
      subproblem: {condition: service_healthy}
      cut-store: {condition: service_healthy}
    healthcheck:
      <<: *health
      test: [CMD, cutwise, health, --server, "localhost:50051"]

  subproblem:
    <<: *cutwise
    command: [cutwise, serve, subproblem]
    deploy:
      replicas: 2
    healthcheck:
      <<: *health
      test: [CMD, cutwise, health, --server, "localhost:50052"]

  cut-store:
    <<: *cutwise
    command: [cutwise, serve, cut-store]
    environment:
      <<: *environment
      CUTWISE_REDIS: redis://redis:6379/0
      CUTWISE_REDIS_PASSWORD: &redis-password ${CUTWISE_REDIS_PASSWORD:?set CUTWISE_REDIS_PASSWORD to a secret of your own}
    depends_on:
      redis: {condition: service_healthy}
    healthcheck:
      <<: *health
      test: [CMD, cutwise, health, --server, "localhost:50053"]

  predictor:
    <<: *cutwise
    command: [cutwise, serve, predictor]
    # TorchServe's user, which alone may read its keys and write to its store.
    user: "1000"
    environment:
      <<: *environment
      CUTWISE_MODEL: ${CUTWISE_MODEL:+/srv/trained}
      CUTWISE_AWAIT_MODEL: ${CUTWISE_AWAIT_MODEL:-no}
      CUTWISE_TORCHSERVE: torchserve:8080
      CUTWISE_TORCHSERVE_MANAGEMENT: torchserve:8081
      CUTWISE_TORCHSERVE_STORE: /srv/store
      CUTWISE_TORCHSERVE_KEYS: /srv/store/key_file.json
    volumes:
      - ${CUTWISE_MODEL:-no-model}:/srv/trained:ro
      - models:/srv/store
    depends_on:
      torchserve: {condition: service_healthy}
    healthcheck:
      <<: *health
      test: [CMD, cutwise, health, --server, "localhost:50054"]

  redis:
    <<: *hardened
    image: redis:7.4.2-alpine
    user: redis
    # The shell keeps the password out of what `docker ps` shows.
    command:
      - sh
      - -c
      - exec redis-server --bind 0.0.0.0 --dir /data --appendonly yes --requirepass "$$REDISCLI_AUTH"
    environment:
      REDISCLI_AUTH: *redis-password
    volumes: ["cuts:/data"]
    healthcheck:
      <<: *health
      test: [CMD-SHELL, "redis-cli -h localhost ping | grep -q PONG"]

  torchserve:
    <<: *hardened
    image: pytorch/torchserve:0.12.0-cpu
    # The image's own entry point switches token checks off.
    entrypoint: []
    # It writes its keys to its working folder.
    working_dir: /home/model-server/model-store
    command:
      - torchserve
      - --start
      - --foreground
      - --no-config-snapshots
      - --enable-model-api
      - --log-config=/etc/torchserve/log4j2.xml
      - --ts-config=/etc/torchserve/config.properties
      - --model-store=/home/model-server/model-store
    environment:
      TS_INFERENCE_ADDRESS: http://0.0.0.0:8080
      TS_MANAGEMENT_ADDRESS: http://0.0.0.0:8081
      TS_METRICS_ADDRESS: http://0.0.0.0:8082
      TS_GRPC_INFERENCE_ADDRESS: 0.0.0.0
      TS_GRPC_MANAGEMENT_ADDRESS: 0.0.0.0
    volumes:
      - ./torchserve:/etc/torchserve:ro
      - models:/home/model-server/model-store
    healthcheck:
      <<: *health
      # /ping wants a token, and those expire.
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://localhost:8082/metrics')"]

networks:
  private:
    internal: true
  published: {}

volumes:
  jobs: {}
  cuts: {}
  models: {}
  no-model: {}
