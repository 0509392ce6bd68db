#!/usr/bin/env bash
# usage: ask.sh RESIDENT_PORT QUIC_PORT CERTIFICATE
# Has a resident client (resident.py) connect, and ends when its connection does.
exec 3<>"/dev/tcp/127.0.0.1/$1" && echo "$2 $3" >&3 && exec cat <&3
