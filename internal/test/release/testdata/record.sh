#!/usr/bin/env bash
# Records what a release stores and offers: record.sh BINARY EXAMPLES FOLDER
# The keys that it makes are for these tests, and guard nothing.
set -euo pipefail
mcfboard=$(realpath "$1") examples=$(realpath "$2")
mkdir -p "$3"/{files,api} && cd "$3"
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null; rm -r "$work"' EXIT
pack() { tar -C "$work/$1" --owner 0 --group 0 -c "${@:2}" | gzip -9n >"$1.tar.gz"; }

# Every command, alias and flag, with "=" after a flag that takes a value.
commands() {
  local help
  help=$("$mcfboard" "$@" --help)
  grep -q "^  mcfboard $*" <<<"$(sed -n '/^Usage:/,/^$/p' <<<"$help")" || return 0
  echo "$*"
  for alias in $(sed -n '/^Aliases:/{n;s/^[^,]*,//;s/,//g;p}' <<<"$help"); do echo "${*:1:$#-1} $alias"; done
  sed -n '/^Flags:/,/^$/p' <<<"$help" |
    sed -En -e 's/^  (-.), (--[a-z0-9-]+) [^ ].*/\1=\n\2=/p' -e 's/^ {6}(--[a-z0-9-]+) [^ ].*/\1=/p' -e 's/^ {6}(--[a-z0-9-]+)  .*/\1/p' |
    sed "s/^/$* /"
  for sub in $(sed -n '/^[A-Z].*:$/h;G;/\n\(Usage\|Examples\|Aliases\|Flags\):/d;s/^  \([a-z][a-z0-9-]*\) .*/\1/p' <<<"$help"); do
    [[ $sub == help || $sub == completion ]] || commands "$@" "$sub"
  done
}
commands | grep . >commands.txt
"$mcfboard" algorithms --json >api/algorithms.json

# One file of every format. A result NAME.KIND.json is for the instance NAME.json.
cd files
"$mcfboard" convert "$examples/backbone.json" --out backbone.json
"$mcfboard" convert "$examples/square.json" --out square.json
"$mcfboard" generate furcation-tree --arity 2 --depth 2 --out tree.json
cp "$examples/migration.json" .
"$mcfboard" solve square.json --explain --out square.congestion.json
"$mcfboard" solve square.json --objective max-flow --out square.max-flow.json
"$mcfboard" solve square.json --objective min-cost --out square.min-cost.json
"$mcfboard" ecmp optimize square.json --max-rounds 2 --out square.ecmp.json --weights-out weights.csv
"$mcfboard" unsplit square.json --max-rounds 2 --out square.unsplit.json || [[ $? == 3 ]]
"$mcfboard" failures square.json --links --nodes --out square.failures.json
"$mcfboard" furcate tree.json --degree 2 --out tree.furcate.json
"$mcfboard" migrate migration.json --out migration.plan.json
"$mcfboard" compare square.json --algorithms shift,radzik --out comparison.json
echo '{"format": "mcfboard-change", "version": 1, "label": "maintenance",
 "demands": [{"from": "Lisbon", "to": "Warsaw", "amount": 25}],
 "links": [{"from": "Paris", "to": "London", "action": "fail"}]}' >change.json
"$mcfboard" keys keys --days 36500
cd ..

# A standing replica with finished runs, and what its HTTP API says of them.
export MCFBOARD_CLUSTER=127.0.0.1:24222 MCFBOARD_CREDENTIALS=files/keys/operator.json
"$mcfboard" billboard --name b1 --listen $MCFBOARD_CLUSTER --data-dir "$work/finished" --credentials files/keys/billboard.json --http 127.0.0.1:24280 &
replica=$!
until curl -fs http://127.0.0.1:24280/readyz; do sleep 0.1; done
"$mcfboard" agent --name a1 --credentials files/keys/agent.json &
"$mcfboard" run files/square.json --algorithm gdr --compare none --max-rounds 10 || [[ $? == 3 ]]
id=$("$mcfboard" run files/backbone.json --gap 0.05 --wait --detach)
until "$mcfboard" runs | grep -q waiting; do sleep 0.1; done
"$mcfboard" update "$id" --file files/change.json
"$mcfboard" cancel "$id"
sleep 2
get() { curl -fsS "http://127.0.0.1:24280/api/v1/$1" | gzip -9n >"api/${1//\//_}.gz"; }
get runs
for id in $("$mcfboard" runs --json | grep -o '"id": *"[a-z0-9]*"' | cut -d'"' -f4); do
  for route in '' /history /history.csv /network /frames/1 /frames/latest /demands /result; do get "runs/$id$route"; done
done
kill $replica && wait $replica
pack finished billboard.db
unset MCFBOARD_CLUSTER MCFBOARD_CREDENTIALS

# Local clusters in mid-run. gdr is killed after a snapshot and some checkpoints,
# and shift is interrupted.
stop_at() {
  "$mcfboard" run "${@:4}" --algorithm "$1" --replicas 1 --agent-processes 1 --compare none --data-dir "$work/$1" --events "$work/$1.jsonl" &
  until grep -qs "\"round\":$2," "$work/$1.jsonl"; do sleep 0.01; done
  kill -"$3" $!
  wait $! || sleep 2
  pack "$1" cluster.json b1/billboard.db
}
stop_at gdr 2100 KILL files/square.json --constants paper --gap 0.001 --max-rounds 2500 --round-interval 2ms
stop_at shift 5 TERM files/backbone.json --gap 0.001 --round-interval 200ms
"$mcfboard" solve files/square.json --algorithm gdr --constants paper --gap 0.001 --max-rounds 2500 --out files/square.gdr.json || [[ $? == 3 ]]
