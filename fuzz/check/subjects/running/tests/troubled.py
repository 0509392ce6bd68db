"""Stands in for a server with troubles: it passes UDP to a real one, but for what sets them off.

usage: troubled.py OWN_PORT SERVER_PORT TROUBLE...
"""
import os
import selectors
import signal
import socket
import sys

MOST_CLIENTS = 500
GO_PANIC = """panic: runtime error: index out of range [{}] with length 3

goroutine 7 [running]:
panic({{0x4a1e20, 0xc000018030}})
\t/usr/lib/go/src/runtime/panic.go:884 +0x212
main.readVersions({{0xc000100000, 0x4b0}})
\t/src/main.go:9 +0x1d
"""


def is_version_negotiation(datagram):
    return datagram[0] >= 0x80 and datagram[1:5] == bytes(4)


def is_initial(datagram):
    return datagram[0] >> 4 == 0xc and datagram[1:5] == bytes([0, 0, 0, 1])


def has_empty_source_id(datagram):
    return datagram[6 + datagram[5]] == 0


def has_trouble(datagram, troubles):
    is_short_initial = is_initial(datagram) and len(datagram) == 1199
    if "segfault" in troubles and is_short_initial:
        print("reading a short Initial", file=sys.stderr, flush=True)
        os.kill(os.getpid(), signal.SIGSEGV)
    if "panic" in troubles and is_version_negotiation(datagram):
        print(GO_PANIC.format(os.getpid()), file=sys.stderr, flush=True)
        os._exit(2)
    if "hang" in troubles and is_initial(datagram) and has_empty_source_id(datagram):
        signal.pause()
    # It takes two cases: the second finds what the first has left.
    if "pair" in troubles and is_version_negotiation(datagram):
        troubles.add("segfault")
    # As a worker does whose master holds the socket.
    return "forget" in troubles and is_short_initial


def main():
    own_port, server_port = map(int, sys.argv[1:3])
    troubles = set(sys.argv[3:])
    front = socket.socket(type=socket.SOCK_DGRAM)
    front.bind(("127.0.0.1", own_port))
    selector = selectors.DefaultSelector()
    selector.register(front, selectors.EVENT_READ)
    backs, forgotten, datagrams = {}, set(), 0
    while True:
        for key, _ in selector.select():
            datagram, sender = key.fileobj.recvfrom(65536)
            if key.fileobj is not front:
                front.sendto(datagram, key.data)
                continue
            datagrams += 1
            if "stall" in troubles and datagrams == 100:
                os.kill(os.getpid(), signal.SIGSTOP)
            if has_trouble(datagram, troubles):
                forgotten |= backs.keys()
            if sender in forgotten and not is_initial(datagram):
                continue
            forgotten.discard(sender)
            if sender not in backs:
                backs[sender] = socket.socket(type=socket.SOCK_DGRAM)
                backs[sender].bind(("127.0.0.1", 0))
                selector.register(backs[sender], selectors.EVENT_READ, sender)
            backs[sender].sendto(datagram, ("127.0.0.1", server_port))
        while len(backs) > MOST_CLIENTS:
            selector.unregister(backs.pop(next(iter(backs)))).fileobj.close()


main()
