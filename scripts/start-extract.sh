#!/bin/sh
# Runs one Extract group in the foreground. Manager need not run, and leaves it alone.
. "$(dirname -- "$0")/programs.sh"
usage 2 'NODE-FOLDER GROUP' "$@"
exec gg-extract --home "$1" --group "$2"
