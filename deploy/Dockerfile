# From the root of the repository: docker build -f deploy/Dockerfile -t replan .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags=-s -o /replan ./cmd/replan

FROM alpine:3.22
RUN mkdir /data && chown 65532:65532 /data
COPY --from=build /replan /usr/local/bin/replan
USER 65532:65532
# Loopback is of no use in a container, so serve asks for REPLAN_TOKEN.
ENV REPLAN_HTTP=:8080 REPLAN_LISTEN_NATS=:4222 REPLAN_DATA=/data
EXPOSE 8080 4222
HEALTHCHECK --interval=10s CMD ["wget", "-q", "-O", "/dev/null", "http://127.0.0.1:8080/readyz"]
ENTRYPOINT ["replan"]
CMD ["serve"]
