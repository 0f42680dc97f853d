#!/bin/sh
# run-node.sh source | target | warehouse: the main process of a node's container.
# It lasts as long as Manager does, and on SIGTERM stops the whole node.
set -eu
stopping=''
trap 'stopping=yes' TERM INT

"$(dirname "$0")/configure.sh" "$@"
[ -z "$stopping" ] || exit 0

gg-manager &
manager=$!
# In steps of a second, since a signal that came just before a `wait` would not end it.
while [ -z "$stopping" ] && kill -0 "$manager" 2>/dev/null; do
  sleep 1 &
  wait $! || true
done

kill "$manager" 2>/dev/null || true
status=0
wait "$manager" || status=$?
trailgate stop --timeout 20
[ -n "$stopping" ] || exit "$status"
