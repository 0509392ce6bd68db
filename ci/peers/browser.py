"""Starts a headless browser on a page that connects wherever a case asks. See resident.py."""

import argparse
import asyncio
import base64
import hashlib
import json
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

from resident import HOST, take_orders

MARIONETTE_PORT = 2828

PAGE = """<!doctype html><script>
const leave = {};
function chromium(url, port) {
  const request = new AbortController();
  leave[port] = () => request.abort();
  return fetch(url, {mode: "no-cors", signal: request.signal});
}
function firefox(url, port) {  // Its one way to QUIC that needs no earlier visit over TCP.
  const session = new WebTransport(url);
  leave[port] = () => session.close();
  return session.closed;
}
new EventSource("/orders").onmessage = ({data}) => {
  const [verb, port] = data.split(" ");
  if (verb == "leave") leave[port]();
  else BROWSER(`https://127.0.0.1:${port}/`, port).finally(() => fetch(`/ended/${port}`));
};
</script>"""

CHROMIUM = """chromium --headless --no-sandbox --disable-gpu --no-first-run --disable-sync
    --disable-background-networking --disable-component-update --no-proxy-server
    --user-data-dir=chromium-profile --origin-to-force-quic-on=*"""

FIREFOX = "firefox-esr --headless --marionette --profile firefox-profile"
FIREFOX_PREFERENCES = {
    "app.normandy.enabled": False,
    "app.shield.optoutstudies.enabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "messaging-system.rsexperimentloader.enabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.http.http3.disable_when_third_party_roots_found": False,
    "network.manage-offline-status": False,  # With loopback alone it would go offline.
    "network.trr.mode": 5,
}


class Page:
    def __init__(self, browser: str) -> None:
        self.text = PAGE.replace("BROWSER", browser)
        self.orders: asyncio.Future[asyncio.StreamWriter] = asyncio.Future()
        self.endings: dict[int, asyncio.Event] = {}

    async def answer(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            path = (await reader.readuntil(b"\r\n\r\n")).decode().split()[1]
        except asyncio.IncompleteReadError:  # A connection that was opened in advance.
            return
        kind = "event-stream" if path == "/orders" else "html"
        writer.write(f"HTTP/1.0 200 OK\r\nContent-Type: text/{kind}\r\n\r\n".encode())
        if path == "/orders":
            self.orders.set_result(writer)
            with suppress(ConnectionError):
                await reader.read()
            sys.exit("the browser has gone")
        if path.startswith("/ended/"):
            self.endings[int(path.removeprefix("/ended/"))].set()
        else:
            writer.write(self.text.encode())
        writer.close()

    async def connect(self, port: int, _certificate: str) -> None:
        self.endings[port] = asyncio.Event()
        orders = await asyncio.shield(self.orders)
        orders.write(f"data: connect {port}\n\n".encode())
        try:
            await self.endings[port].wait()
        finally:
            orders.write(f"data: leave {port}\n\n".encode())


async def start_firefox(system: list[str], url: str) -> asyncio.StreamWriter:
    """It accepts any certificate for as long as the returned Marionette session stays open."""
    Path("firefox-profile").mkdir()
    Path("firefox-profile/user.js").write_text(
        "".join(
            f'user_pref("{name}", {json.dumps(value)});\n'
            for name, value in FIREFOX_PREFERENCES.items()
        )
    )
    await asyncio.create_subprocess_exec(*system, *FIREFOX.split())
    while True:
        try:
            reader, writer = await asyncio.open_connection(HOST, MARIONETTE_PORT)
            break
        except ConnectionRefusedError:
            await asyncio.sleep(0.2)
    for command in (
        [0, 1, "WebDriver:NewSession", {"acceptInsecureCerts": True}],
        [0, 2, "WebDriver:Navigate", {"url": url}],
    ):
        await reader.readexactly(int((await reader.readuntil(b":"))[:-1]))
        message = json.dumps(command)
        writer.write(f"{len(message)}:{message}".encode())
    return writer


def start_chromium(system: list[str], url: str, certificate: str) -> None:
    """Over QUIC it takes a self-signed certificate only by the hash of its key."""
    pem = subprocess.check_output(["openssl", "x509", "-in", certificate, "-pubkey", "-noout"])
    key = base64.b64decode(b"".join(pem.splitlines()[1:-1]))
    digest = base64.b64encode(hashlib.sha256(key).digest()).decode()
    trust = f"--ignore-certificate-errors-spki-list={digest}"
    subprocess.Popen([*system, *CHROMIUM.split(), trust, url])


async def run(port: int, browser: str, system: list[str]) -> None:
    page = Page(browser)
    server = await asyncio.start_server(page.answer, HOST, 0)
    url = f"http://{HOST}:{server.sockets[0].getsockname()[1]}/"

    async def connect_chromium(quic_port: int, certificate: str) -> None:
        if not page.endings:
            start_chromium(system, url, certificate)
        await page.connect(quic_port, certificate)

    if browser == "chromium":
        await take_orders(port, connect_chromium)
    else:
        with closing(await start_firefox(system, url)):
            await page.orders
            await take_orders(port, page.connect)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port", type=int, help="where ask.sh finds it")
    parser.add_argument("browser", choices=["chromium", "firefox"])
    parser.add_argument("system", nargs=argparse.REMAINDER, help="a command to run it under")
    given = parser.parse_args()
    asyncio.run(run(given.port, given.browser, given.system))


if __name__ == "__main__":
    main()
