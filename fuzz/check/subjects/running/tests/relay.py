"""Passes UDP between two ports of 127.0.0.1. It loses 5%, and delays the rest by 15 to 45 ms.

usage: relay.py OWN_PORT SERVER_PORT [COMMAND...]
With a command, that is the client. The word RELAY in it stands for the own port, which may be 0.
"""
import heapq
import itertools
import random
import selectors
import socket
import subprocess
import sys
import time

MOST_CLIENTS = 500


def main():
    own_port, server_port = map(int, sys.argv[1:3])
    chance = random.Random(server_port)
    front = socket.socket(type=socket.SOCK_DGRAM)
    front.bind(("127.0.0.1", own_port))
    command = [word.replace("RELAY", str(front.getsockname()[1])) for word in sys.argv[3:]]
    client = subprocess.Popen(command) if command else None
    selector = selectors.DefaultSelector()
    selector.register(front, selectors.EVENT_READ)
    backs, under_way, order = {}, [], itertools.count()
    while True:
        # A client's last datagram, often its close, outlives it.
        has_ended = client and client.poll() is not None
        ready = selector.select(under_way[0][0] - time.monotonic() if under_way else 0.05)
        if has_ended and not ready and not under_way:
            sys.exit(client.returncode)
        for key, _ in ready:
            datagram, sender = key.fileobj.recvfrom(65536)
            if key.fileobj is not front and sender[1] != server_port:
                continue
            way = front, key.data
            if key.fileobj is front:
                back = backs.pop(sender, None)
                if back is None:
                    back = socket.socket(type=socket.SOCK_DGRAM)
                    back.bind(("127.0.0.1", 0))
                    selector.register(back, selectors.EVENT_READ, sender)
                backs[sender] = back
                way = back, ("127.0.0.1", server_port)
            if chance.random() >= 0.05:
                due = time.monotonic() + chance.uniform(0.015, 0.045)
                heapq.heappush(under_way, (due, next(order), datagram, *way))
        while under_way and under_way[0][0] <= time.monotonic():
            _, _, datagram, out, receiver = heapq.heappop(under_way)
            if out.fileno() >= 0:
                out.sendto(datagram, receiver)
        while len(backs) > MOST_CLIENTS:
            selector.unregister(backs.pop(next(iter(backs)))).fileobj.close()


main()
