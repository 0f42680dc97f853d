#!/bin/sh
# Runs a node's Manager in the foreground.
. "$(dirname -- "$0")/programs.sh"
usage 1 NODE-FOLDER "$@"
exec gg-manager --home "$@"
