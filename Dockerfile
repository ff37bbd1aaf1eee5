# docker build -t weft .                      serves the model folder mounted at /models/default
# docker build -t weft:demo --target demo .   has an English-French model inside

# Any Debian 12 image.
ARG BASE=docker.io/library/debian:12-slim

FROM ${BASE} AS build
WORKDIR /src
COPY deploy/install-packages.sh deploy/
RUN deploy/install-packages.sh build package
COPY . .
RUN deploy/build-packages.sh --without-mpi

# The package's dependencies are the libraries that the programs link, and no others.
FROM ${BASE} AS server
LABEL org.opencontainers.image.title="Weft" \
      org.opencontainers.image.description="Statistical translation, n-best scoring and language models over gRPC"
RUN --mount=type=bind,from=build,source=/src/build/packages,target=/mnt \
    apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /mnt/weft_*.deb \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --no-log-init --home-dir /models --shell /usr/sbin/nologin weft \
    && install -d -o weft -g weft /models
# A number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /models
VOLUME /models
EXPOSE 50051 8080
# With tokens or TLS, put the client's flags for them into WEFT_HEALTH_FLAGS.
ENV WEFT_HEALTH_FLAGS=""
HEALTHCHECK --interval=10s --timeout=8s --start-period=2m \
    CMD ["sh", "-c", "weft models --timeout 5 --retry-for 0 $WEFT_HEALTH_FLAGS >/dev/null || exit 1"]
ENTRYPOINT ["weft-server", "--listen", "0.0.0.0:50051", "--http", "0.0.0.0:8080"]
CMD ["--model", "default=/models/default"]

FROM server AS demo-training
WORKDIR /tmp
COPY deploy/get-demo-text.sh .
RUN ./get-demo-text.sh text \
    && weft-train build --corpus text --source-lang en --target-lang fr --out model

# Outside the volume, which would copy the model for each container.
FROM server AS demo
COPY --from=demo-training /tmp/model /usr/share/weft/demo
CMD ["--model", "demo=/usr/share/weft/demo"]

# The last stage is the default target.
FROM server AS runtime
