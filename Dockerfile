# docker build -t fuzzyrt .
# docker run --rm --user "$(id -u):$(id -g)" -v "$PWD:/data" fuzzyrt solve CASE.mat
#
# The image holds CHOLMOD, so read the licence note in docs/backends.md before you distribute it.

FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY scripts/install-native.sh scripts/
RUN scripts/install-native.sh
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=1 go build -tags native -trimpath -o /out/fuzzyrt ./cmd/fuzzyrt

FROM debian:bookworm-slim
COPY scripts/install-native.sh /tmp/
RUN /tmp/install-native.sh --runtime \
 && rm -rf /tmp/install-native.sh /var/lib/apt/lists/* \
 && useradd --uid 10001 --user-group --create-home --home-dir /data fuzzyrt \
 && chmod 755 /data
COPY --from=build /out/fuzzyrt /usr/local/bin/
COPY LICENSE /usr/share/doc/fuzzyrt/
USER 10001:10001
WORKDIR /data
ENTRYPOINT ["fuzzyrt"]
CMD ["--help"]
