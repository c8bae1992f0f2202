"""All that an app needs to talk to Roomcast. Copy it into yours."""

import base64
import hmac
import json
import time

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection

WEBHOOK_TOLERANCE_SECONDS = 300


def trigger(rooms, data):
    _send({"rooms": rooms, "data": data})


def refresh(user_id):
    """Has Roomcast ask the bootstrap view again about each connection of this user."""
    _send({"command": "refresh", "user_id": user_id})


def _send(message):
    """The row commits or rolls back with the change that it tells of. Roomcast sends it on and deletes it."""
    body = json.dumps(message, cls=DjangoJSONEncoder)
    with connection.cursor() as cursor:
        cursor.execute("INSERT INTO roomcast_outbox (body) VALUES (%s)", [body])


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
