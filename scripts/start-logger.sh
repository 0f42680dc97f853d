#!/bin/sh
# Runs one Logger in the foreground: by default, the first.
. "$(dirname -- "$0")/programs.sh"
usage 1 'NODE-FOLDER [--process NAME]' "$@"
exec gg-logger --home "$@"
