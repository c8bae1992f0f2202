"""Prints a room's triggers with the stock python-socketio client, and misses none across a reconnect."""

import argparse
import asyncio
import json
import random
import sys

import socketio


class Subscriber:
    def __init__(self, url, token, room):
        self.url, self.token, self.room = url, token, room
        self.position = None

    async def run(self):
        """Reconnects until the user or the room is refused, and returns the reason."""
        while True:
            refusal = await self.listen()
            if refusal:
                return refusal
            print("reconnecting", file=sys.stderr)
            await asyncio.sleep(0.5 + random.random())

    async def listen(self):
        """Lasts for one connection."""
        # The threaded Client gives each event a thread, and so loses their order. The library's own
        # reconnects wait only a second for the gateway, which may be waiting for the API.
        client = socketio.AsyncClient(reconnection=False, handle_sigint=False)
        ended = asyncio.Queue()

        async def subscribe(_):
            request = {"room": self.room, "requestId": 1}
            if self.position:
                request["since"] = self.position
            await client.emit("subscribe", request, callback=subscribed)

        def subscribed(ack):
            if ack["code"] == "error":
                return ended.put_nowait(f"{ack['message']}: {ack['detail']}")
            self.note_position(ack)
            missed = ack.get("recovered") is False
            print("triggers were missed; refetch" if missed else "subscribed", file=sys.stderr)

        def connect_error(error=None):
            if isinstance(error, dict) and error.get("message") == "not-authenticated":
                ended.put_nowait("the API denied this token")

        client.on("connect_error", connect_error)
        client.on("hello", subscribe)
        client.on("publish", self.show)
        client.on("checkpoint", self.note_position)
        # The next subscribe tells whether the room or the history was lost.
        client.on("unsubscribed", lambda _: ended.put_nowait(None))
        try:
            await client.connect(self.url, auth={"token": self.token}, transports=["websocket"], wait=False)
            closed = asyncio.create_task(client.eio.wait())
            closed.add_done_callback(lambda _: ended.put_nowait(None))
            return await ended.get()
        except socketio.exceptions.ConnectionError:
            return None
        finally:
            await client.disconnect()

    def show(self, publish):
        print(json.dumps(publish["data"]), flush=True)
        self.note_position(publish)

    def note_position(self, event):
        self.position = event["position"]


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("url", help="such as http://127.0.0.1:8002")
parser.add_argument("token", help="a user's token")
parser.add_argument("room", type=json.loads, help='such as \'{"channel":"general"}\'')
sys.exit(asyncio.run(Subscriber(**vars(parser.parse_args())).run()))
