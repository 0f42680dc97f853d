#!/bin/sh
# Runs a static Collector in the foreground, for an Extract with RMTHOST host, PORT port.
. "$(dirname -- "$0")/programs.sh"
usage 1 'NODE-FOLDER [-p PORT] [FLAG]...' "$@"
exec gg-collector --home "$@"
