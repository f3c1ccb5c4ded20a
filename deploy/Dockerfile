# Build from the repository's root: docker build --file deploy/Dockerfile --tag orgward .
FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked --package orgward

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --system --uid 10001 orgward \
    && install --directory --owner orgward --mode 0700 /var/lib/orgward
COPY --from=build /source/target/release/orgward /usr/local/bin/orgward
USER 10001
ENV ORGWARD_DATA=/var/lib/orgward ORGWARD_LISTEN=0.0.0.0:8080
VOLUME /var/lib/orgward
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=6s CMD ["curl", "--fail", "--silent", "http://127.0.0.1:8080/readyz"]
ENTRYPOINT ["orgward"]
CMD ["serve"]
