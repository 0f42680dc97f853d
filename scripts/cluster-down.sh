#!/bin/sh
# Stops every process of the nodes that cluster-up.sh started. Their data stays.
. "$(dirname -- "$0")/programs.sh"
usage 0 '[FOLDER]' "$@"
status=0
for node in ny la; do
  trailgate stop --home "${1:-cluster}/$node" || status=1
done
exit "$status"
