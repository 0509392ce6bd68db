#!/bin/bash -eu
# Both Dockerfiles copy this file to $SRC, and it is run from the root of the repository.
exec ci/oss-fuzz/build.sh
