"""Keeps a client that is slow to start running, and has it make one connection for each case.

quicvet's command is ask.sh, which lives as long as that connection does.
"""

import asyncio
from collections.abc import Callable, Coroutine

HOST = "127.0.0.1"

# Connects to a port, trusting the certificate in a file, and returns when the connection is over.
Client = Callable[[int, str], Coroutine[None, None, None]]


async def take_orders(port: int, client: Client) -> None:
    async def carry_out(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        quic_port, _, certificate = (await reader.readline()).decode().strip().partition(" ")
        if not certificate:  # It was ended before it had asked.
            return
        connection = asyncio.create_task(client(int(quic_port), certificate))
        hang_up = asyncio.create_task(reader.read())
        await asyncio.wait([connection, hang_up], return_when=asyncio.FIRST_COMPLETED)
        connection.cancel()
        writer.close()

    await (await asyncio.start_server(carry_out, HOST, port)).serve_forever()
