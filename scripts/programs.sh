# shellcheck shell=sh
# Read by the other scripts. It puts this clone's programs on the PATH.
set -eu
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
[ -f "$root/dist/ggsci.js" ] && [ -d "$root/node_modules/.bin" ] || node "$root/scripts/setup.js"
PATH=$root/node_modules/.bin:$PATH

# usage COUNT WORDS "$@": ends the script unless it was given at least COUNT arguments.
usage() {
  case ${3-} in -h | --help) echo "Usage: $0 $2" && exit 0 ;; esac
  [ $(($# - 2)) -ge "$1" ] || { echo "Usage: $0 $2" >&2 && exit 2; }
}
