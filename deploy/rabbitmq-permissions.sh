#!/bin/sh
# Gives two existing RabbitMQ users the least that they need. Run it where rabbitmqctl works.
# The defaults can be changed: VHOST=live NODE_USER=gateway sh rabbitmq-permissions.sh
set -eu

: "${VHOST:=/}" "${NODE_USER:=roomcast}" "${API_USER:=roomcast-api}"
: "${ROOMCAST_PREFIX:=roomcast}" "${ROOMCAST_LEGACY_EXCHANGE:=hightemplar}" "${ROOMCAST_WATCH_QUEUES:=}"
: "${ROOMCAST_ERROR_QUEUES:=}"

pattern() { printf %s "$1" | sed 's/[][\^$.*+?(){}|]/\\&/g'; }
prefix=$(pattern "$ROOMCAST_PREFIX")
legacy=$(pattern "$ROOMCAST_LEGACY_EXCHANGE")
watched=$(pattern "$ROOMCAST_WATCH_QUEUES" | sed 's/ *, */|/g')
errors=$(pattern "$ROOMCAST_ERROR_QUEUES" | sed 's/ *=[^,]*//g; s/ *, */|/g')

# The three patterns are configure, write and read.
# A node creates the legacy exchange if it is missing, and binds the log to it. Through amq.default it queues
# webhooks and presence, and returns other applications' dead letters to their queues.
# To watch a queue it needs a permission on it from RabbitMQ 4.2.6, and "read" to tell a stream from a queue.
# To drain an error queue it needs "read" on it.
rabbitmqctl set_permissions -p "$VHOST" "$NODE_USER" \
  "^($prefix\\..*|$legacy)\$" "^($prefix\\..*|amq\\.default)\$" "^($prefix\\..*|$legacy${watched:+|$watched}${errors:+|$errors})\$"

# Your API sends triggers and revocations, and can read nothing.
rabbitmqctl set_permissions -p "$VHOST" "$API_USER" \
  '^$' "^($prefix\\.triggers|$legacy)\$" '^$'
