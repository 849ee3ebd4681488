#!/bin/sh
# Builds the container image from this tree, with no base image and no registry.
# Usage: deploy/image.sh [TAG]
set -eu
deploy=$(cd "$(dirname "$0")" && pwd)
context=$(mktemp -d)
trap 'rm -rf "$context"' EXIT

mkdir "$context/data"
cp "$deploy/Dockerfile" "$context"
architecture=${GOARCH:-$(docker version --format '{{.Server.Arch}}')}
CGO_ENABLED=0 GOOS=linux GOARCH=$architecture go build -C "$deploy/.." -ldflags=-s -o "$context/mcfboard" ./cmd/mcfboard
chmod 755 "$context/mcfboard"
docker build --quiet --force-rm --tag "${1:-mcfboard:local}" "$context"
