# Ubuntu 24.04 is the first base image with OpenSSL 3.
FROM gcr.io/oss-fuzz-base/base-builder:ubuntu-24-04
RUN apt-get update && \
    apt-get install -y --no-install-recommends libexpected-dev libssl-dev ninja-build pkg-config
# Fill in the repository's address.
ARG QUICVET_REPOSITORY=
RUN git clone --depth 1 "${QUICVET_REPOSITORY:?fill it in the Dockerfile}" "$SRC/quicvet"
WORKDIR $SRC/quicvet
RUN cp .clusterfuzzlite/build.sh "$SRC/"
