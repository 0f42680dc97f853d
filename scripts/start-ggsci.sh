#!/bin/sh
# Runs GGSCI on a node.
. "$(dirname -- "$0")/programs.sh"
usage 1 'NODE-FOLDER [-c COMMAND]...' "$@"
exec ggsci --home "$@"
