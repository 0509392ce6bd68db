#!/usr/bin/env bash
# The command under a real FIPS provider and no other, which ci/matrix.sh installs.
# Argument: the quicvet program.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../tool/tests/assertions.sh"
quicvet=$1
modules=$(openssl info -modulesdir)

# -pedantic turns on every check, that of an HMAC key's length too.
exits 0 openssl fipsinstall -pedantic -module "$modules/fips.so" -out "$scratch/module.cnf"
cat >"$scratch/openssl.cnf" <<END
config_diagnostics = 1
openssl_conf = init
.include $scratch/module.cnf
[init]
providers = providers
alg_section = algorithms
[providers]
fips = fips_sect
base = base
[base]
activate = 1
[algorithms]
default_properties = fips=yes
END
restricted() { OPENSSL_CONF=$scratch/openssl.cnf "$quicvet" "$@"; }

# shellcheck source=fuzz/selftest/tests/without_chacha20.sh
source "$(dirname "$0")/without_chacha20.sh"
echo "FIPS provider: passed"
