"""All that an app needs to talk to Roomcast. Copy it into yours."""

import base64
import hmac
import json
import time
import uuid

import pika
from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction

WEBHOOK_TOLERANCE_SECONDS = 300


def trigger(rooms, data):
    _send_on_commit({"rooms": rooms, "data": data})


def refresh(user_id):
    """Has Roomcast ask the bootstrap view again about each connection of this user."""
    _send_on_commit({"command": "refresh", "user_id": user_id})


def _send_on_commit(message):
    # Before the commit, a client or the bootstrap view would still read the old rows.
    body = json.dumps(message, cls=DjangoJSONEncoder)
    transaction.on_commit(lambda: _send(body))


def _send(body):
    """Returns once the log has it, or raises. A busy app would keep a connection for each thread."""
    parameters = pika.URLParameters(settings.ROOMCAST_AMQP_URL)
    parameters.blocked_connection_timeout = 5
    with pika.BlockingConnection(parameters) as connection:
        channel = connection.channel()
        channel.confirm_delivery()
        properties = pika.BasicProperties(message_id=str(uuid.uuid4()), content_type="application/json")
        channel.basic_publish(f"{settings.ROOMCAST_PREFIX}.triggers", "", body, properties, mandatory=True)


def verify_webhook(request):
    """The event, or None unless the request has a recent Standard Webhooks signature."""
    webhook_id = request.headers.get("webhook-id", "")
    timestamp = request.headers.get("webhook-timestamp", "")
    is_time = timestamp.isdecimal() and len(timestamp) < 20
    if not is_time or abs(time.time() - int(timestamp)) > WEBHOOK_TOLERANCE_SECONDS:
        return None
    key = base64.b64decode(settings.ROOMCAST_WEBHOOK_SECRET.removeprefix("whsec_"))
    signed = f"{webhook_id}.{timestamp}.".encode() + request.body
    expected = b"v1," + base64.b64encode(hmac.digest(key, signed, "sha256"))
    # There are two signatures while the secret is being rotated.
    signatures = request.headers.get("webhook-signature", "").encode().split()
    if any(hmac.compare_digest(expected, signature) for signature in signatures):
        return json.loads(request.body)
    return None
