#!/bin/sh
# Runs Docker Compose on compose.yaml. Without arguments it builds the image,
# makes the keys if there are none, and starts the cluster:
#
#   deploy/compose.sh
#   deploy/compose.sh up --detach --scale agent=8
#   deploy/compose.sh down --volumes
set -eu
deploy=$(cd "$(dirname "$0")" && pwd)
export COMPOSE_PROJECT_NAME="${COMPOSE_PROJECT_NAME:-mcfboard}"
export MCFBOARD_IMAGE="${MCFBOARD_IMAGE:-mcfboard:local}"
export MCFBOARD_KEYS="${MCFBOARD_KEYS:-$deploy/keys}"

compose() {
	if docker compose version >/dev/null 2>&1; then
		docker compose --file "$deploy/compose.yaml" "$@"
	else
		docker-compose --file "$deploy/compose.yaml" "$@"
	fi
}

if [ $# -gt 0 ]; then
	compose "$@"
	exit
fi

"$deploy/image.sh" "$MCFBOARD_IMAGE"
mkdir -p "$MCFBOARD_KEYS"
MCFBOARD_KEYS=$(cd "$MCFBOARD_KEYS" && pwd)
CGO_ENABLED=0 go run -C "$deploy/.." ./cmd/mcfboard keys --if-missing "$MCFBOARD_KEYS" >/dev/null
# The containers' user reads the files that are mounted for it. The folder keeps
# this machine's other users out.
chmod 700 "$MCFBOARD_KEYS"
chmod 644 "$MCFBOARD_KEYS/billboard.json" "$MCFBOARD_KEYS/agent.json"
compose up --detach

echo "export MCFBOARD_CLUSTER=$(compose port b1 4222),$(compose port b2 4222),$(compose port b3 4222)"
echo "export MCFBOARD_CREDENTIALS='$MCFBOARD_KEYS/operator.json'"
