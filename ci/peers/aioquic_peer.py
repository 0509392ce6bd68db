"""aioquic's asyncio server or client on loopback, with its default settings and no application."""

# aioquic is not installed where the linters run.
# mypy: disable-error-code="import"

import argparse
import asyncio
from contextlib import suppress

from aioquic.asyncio import connect, serve
from aioquic.quic.configuration import QuicConfiguration
from aioquic.tls import SessionTicket

from resident import HOST, take_orders


async def run_server(port: int, retries: bool, certificate: str, key: str) -> None:
    configuration = QuicConfiguration(is_client=False, alpn_protocols=["h3"])
    configuration.load_cert_chain(certificate, key)
    tickets: dict[bytes, SessionTicket] = {}
    await serve(
        HOST,
        port,
        configuration=configuration,
        retry=retries,
        session_ticket_handler=lambda ticket: tickets.update({ticket.ticket: ticket}),
        session_ticket_fetcher=lambda label: tickets.pop(label, None),
    )
    await asyncio.Event().wait()


async def run_client(port: int, certificate: str) -> None:
    configuration = QuicConfiguration(alpn_protocols=["h3"], cafile=certificate)
    with suppress(ConnectionError):
        async with connect(HOST, port, configuration=configuration) as connection:
            await connection.wait_closed()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port", type=int, help="of the server, or where ask.sh finds the client")
    parser.add_argument("--serve", nargs=2, metavar=("CERTIFICATE", "KEY"), help="be the server")
    parser.add_argument("--retry", action="store_true", help="answer every client with a Retry")
    given = parser.parse_args()
    if given.serve:
        asyncio.run(run_server(given.port, given.retry, *given.serve))
    else:
        asyncio.run(take_orders(given.port, run_client))


if __name__ == "__main__":
    main()
