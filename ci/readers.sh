#!/usr/bin/env bash
# Checks Debian 13's Suricata, nDPI and tshark as passive readers, for docs/readers.md. They read
# files only, in a network namespace with no interface up. Needs root.
#
# usage: ci/readers.sh [--root DIR] [--quicvet FILE] [--time SECONDS] [--out DIR] [READER...]
#   --root DIR       the system that `ci/matrix.sh debian-13` makes (default: build/matrix/debian-13/root)
#   --quicvet FILE   default: build/bin/quicvet
#   --time SECONDS   for each reader (default: 60)
#   --out DIR        each one's reports go to DIR/READER (default: build/readers)
#
# Readers: suricata, ndpi and tshark (default: all).
# Exit status: 0 only known findings, 1 a new one, 2 a reader could not be checked.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"

system=$root/build/matrix/debian-13/root quicvet=$root/build/bin/quicvet time=60
out=$root/build/readers readers=()
declare -A packages=([suricata]=suricata [ndpi]=libndpi-bin [tshark]=tshark)
# Each runs in a folder that holds the capture as in.pcap.
declare -A commands=(
  [suricata]='rm -f eve.json; suricata -r in.pcap -c suricata.yaml -l . --runmode single --disable-detection && cat eve.json'
  [ndpi]='ndpiReader -i in.pcap -v 2'
  [tshark]='tshark -n -r in.pcap -T fields -e tls.handshake.extensions_server_name'
)
while (($#)); do
  split_option "$@"
  case $option in
    --root) system=$value ;;
    --quicvet) quicvet=$value ;;
    --time) time=$value ;;
    --out) out=$value ;;
    -*) usage_or_die "$option" ;;
    *)
      [[ -v packages[$1] ]] || die "there is no reader '$1' (see --help)"
      readers+=("$1") used=1
      ;;
  esac
  shift "$used" || die "$option needs a value"
done
((${#readers[@]} > 0)) || readers=(suricata ndpi tshark)
((EUID == 0)) || die "chroot needs root"
# Without that file, installing Suricata would start its service.
[[ -x $system/usr/sbin/policy-rc.d ]] || die "$system is missing: run ci/matrix.sh debian-13"
[[ -x $quicvet ]] || die "$quicvet is missing: run ci/test.sh"

in_debian() { chroot "$system" env PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive "$@"; }
release_of() { in_debian dpkg-query -W -f "\${source:Upstream-Version}" "$1" 2>/dev/null; }

work=$(mktemp -d "$system/tmp/readers.XXXXXX")
trap 'rm -rf "$work"' EXIT
cat >"$work/suricata.yaml" <<'END'
%YAML 1.1
---
app-layer: {protocols: {quic: {enabled: yes}}}
outputs:
  - eve-log: {enabled: yes, filetype: regular, filename: eve.json, types: [quic]}
END

worst=0
for reader in "${readers[@]}"; do
  package=${packages[$reader]}
  [[ -n $(release_of "$package") ]] ||
    in_debian apt-get -qq install -y --no-install-recommends "$package" || die "could not install $package"
  release=$(release_of "$package")
  echo "== $reader $release"
  # shellcheck disable=SC2016 # the wrapper's own argument
  printf '#!/usr/bin/env bash\ncp "$1" %q && exec unshare --net chroot %q env -i -C %q PATH=/usr/bin sh -c %q\n' \
    "$work/in.pcap" "$system" "/tmp/${work##*/}" "${commands[$reader]}" >"$work/$reader"
  chmod +x "$work/$reader"
  known=$root/fuzz/check/subjects/reader/known/$reader-$(cut -d . -f 1,2 <<<"$release").json
  options=(--time "$time" --seed 1 --out "$out/$reader")
  [[ ! -f $known ]] || options+=(--known "$known")
  status=0
  PATH=$work:$PATH "$quicvet" check --reader "$reader {capture}" "${options[@]}" || status=$?
  ((status <= worst)) || worst=$status
done
exit "$worst"
