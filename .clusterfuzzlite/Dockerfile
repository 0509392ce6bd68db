# Ubuntu 24.04 is the first base image with OpenSSL 3.
FROM gcr.io/oss-fuzz-base/base-builder:ubuntu-24-04
RUN apt-get update && \
    apt-get install -y --no-install-recommends libexpected-dev libssl-dev ninja-build pkg-config
COPY . $SRC/quicvet
WORKDIR $SRC/quicvet
COPY .clusterfuzzlite/build.sh $SRC/
