#!/bin/sh
# Runs a bank's transfers on the source node of cluster-up.sh, until Ctrl-C.
. "$(dirname -- "$0")/programs.sh"
usage 1 NODE-FOLDER "$@"
TRAILGATE_HOME=$1 exec node "$root/deploy/workload.js"
