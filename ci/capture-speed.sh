#!/usr/bin/env bash
# ci/capture-speed.sh [MEGABYTES]
# Times `check --capture` beside `inspect` on made-up captures of that size (1000 by default), and
# both beside tshark on one of 100 MB, in CPU time. Exits 1 if `check` takes more than twice the
# time of `inspect`, or if either takes more than 512 MiB.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
megabytes=${1:-1000}
[[ $megabytes =~ ^[1-9][0-9]*$ ]] || usage_or_die "$1"

install_packages build test tshark
build default quicvet make_capture
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Prints a command's CPU seconds and peak MiB.
measure() {
  python3 - "$@" <<'END' || die "failed: $*"
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
_, status, used = os.wait4(child.pid, 0)
print(f"{used.ru_utime + used.ru_stime:.2f} {used.ru_maxrss // 1024}")
sys.exit(status != 0)
END
}

row() { printf '%8s %8s  %12s  %12s  %5s  %12s\n' "$@"; }
row MB packets 'inspect s/MiB' 'check s/MiB' ratio 'tshark s/MiB'
status=0
# The size, the packets of each connection, and whether tshark runs.
for file in "100 1000 yes" "$megabytes 1000 no" "$megabytes 8 no"; do
  read -r size packets with_tshark <<<"$file"
  "$root/build/fuzz/capture/make_capture" "$size" "$packets" "$work/pcap" "$work/keys"
  inspect=$(measure "$root/build/bin/quicvet" inspect "$work/pcap" --keylog "$work/keys" --json)
  check=$(measure "$root/build/bin/quicvet" check --capture "$work/pcap" --keylog "$work/keys" --out "$work/out")
  tshark=-
  [[ $with_tshark == no ]] || tshark=$(measure tshark -n -r "$work/pcap" -o "tls.keylog_file:$work/keys")
  ratio=$(LC_ALL=C awk '{ printf "%.2f", $3 / $1; exit !($3 <= 2 * $1 && $2 <= 512 && $4 <= 512) }' \
    <<<"$inspect $check") || status=1
  row "$size" "$packets" "${inspect/ //}" "${check/ //}" "$ratio" "${tshark/ //}"
done
exit $status
