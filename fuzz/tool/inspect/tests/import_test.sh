#!/usr/bin/env bash
# quicvet import makes seeds that the targets understand, once, and without secrets.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../tests/assertions.sh"
quicvet=$1
cd "$(dirname "$0")/../../../capture/data" || exit
into="$scratch/a corpus"

firefox="firefox-to-lsquic-compatible-v1-to-v2"
captures=("$firefox.pcap" chromium-v2-to-caddy-vn.pcap ngtcp2-v1-retry-embedded-secrets.pcapng)
exits 0 "$quicvet" import "${captures[@]}" --keylog $firefox.keys --into "$into"
warned 'host names and tokens'
for target in header version_negotiation version_information protected_packet datagram first_flight capture; do
  exits 0 "$quicvet" replay $target "$into/$target/seeds"
done
exits 0 "$quicvet" inspect --target first_flight "$into/first_flight/seeds/$firefox-2-initial"
said 0xdada8a0a
exits 0 "$quicvet" inspect --target version_information "$into/version_information/seeds/$firefox-4-server"
said 0x6b3343cf
exits 0 "$quicvet" inspect "$into/capture/seeds/$firefox-start"
said '192.0.2.*from the server'

# The embedded secrets are those of the gzipped capture, which holds the same connection.
awk 'NF == 3 { print $3 }' $firefox.keys ngtcp2-v1-retry-gzip.keys >"$scratch/secrets"
holds grep -qaFf "$scratch/secrets" ngtcp2-v1-retry-embedded-secrets.pcapng
cat "$into"/*/seeds/* >"$scratch/all"
od -An -v -tx1 "$scratch/all" | tr -d ' \n' >"$scratch/all.hex"
exits 1 grep -aFf "$scratch/secrets" "$scratch/all" "$scratch/all.hex"

listing() { find "$into" -type f -exec cksum {} + | sort; }
before=$(listing)
exits 0 "$quicvet" import "${captures[@]}" ngtcp2-v1-retry-gzip.pcap.gz --keylog $firefox.keys --into "$into"
holds test "$before" = "$(listing)"

exits 0 "$quicvet" import $firefox.pcap --corpus "$scratch/own"
holds test -f "$scratch/own/first_flight/seeds/$firefox-2-initial"
exits 2 "$quicvet" import $firefox.pcap --corpus "$scratch/own" --into "$scratch/other"

# A name that is taken keeps its file.
into=$scratch/plain
mkdir "$into"
echo mine >"$into/capture-1-initial"
exits 0 "$quicvet" import - --plain --into "$into" <chromium-to-lsquic-v2.pcap
said ' 13 +0 +0$'
holds grep -qx mine "$into/capture-1-initial"
holds cmp "$into"/capture-1-initial-* ../../../corpus/capture/seeds/chromium-v2-initial.bin
exits 0 "$quicvet" import $firefox.pcap --plain --into "$into" --max-seeds 5
said ' 5 +0 +12$'

exits 2 "$quicvet" import $firefox.pcap --plain
exits 2 "$quicvet" import $firefox.keys --into "$scratch/none"
holds test ! -e "$scratch/none"
