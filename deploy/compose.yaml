# UNTESTED: this file has never been run. It starts one node and its RabbitMQ.
# Put Roomcast's settings and RABBITMQ_PASSWORD (letters and digits) in deploy/.env, then: docker compose up -d
name: roomcast

services:
  roomcast:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    env_file: .env
    environment:
      ROOMCAST_AMQP_URL: amqp://roomcast:${RABBITMQ_PASSWORD:?}@rabbitmq/
    ports:
      - 127.0.0.1:8002:8002
    volumes:
      - roomcast:/data
    ulimits:
      nofile: 262144
    stop_grace_period: 30s
    restart: unless-stopped
    depends_on:
      - rabbitmq

  rabbitmq:
    image: rabbitmq:4
    # RabbitMQ keeps its data under its host name.
    hostname: rabbitmq
    environment:
      RABBITMQ_DEFAULT_USER: roomcast
      RABBITMQ_DEFAULT_PASS: ${RABBITMQ_PASSWORD:?}
    volumes:
      - rabbitmq:/var/lib/rabbitmq
    restart: unless-stopped

volumes:
  roomcast:
  rabbitmq:
