"""Resumes a room over long polling with the stock python-socketio client, and prints each publish's data."""

import asyncio
import json
import sys

import socketio


async def main(url, token, request):
    client = socketio.AsyncClient(reconnection=False, handle_sigint=False)

    async def subscribe(_):
        await client.emit("subscribe", json.loads(request))

    client.on("hello", subscribe)
    client.on("publish", lambda publish: print(publish["data"], flush=True))
    await client.connect(url, auth={"token": token}, transports=["polling"], wait=False)
    await client.eio.wait()


asyncio.run(main(*sys.argv[1:]))
