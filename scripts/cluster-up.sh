#!/bin/sh
# Starts \NY and \LA in FOLDER, replicating a bank. It makes them first, if need be.
. "$(dirname -- "$0")/programs.sh"
usage 0 '[FOLDER]' "$@"
folder=${1:-cluster}
export SECRET_FILE="$folder/secret" LISTEN=127.0.0.1 TARGET_HOST=127.0.0.1
export TARGET_PORT="${TARGET_PORT:-7810}"

start() {
  TRAILGATE_HOME=$folder/$2 PORT=$3 "$root/deploy/configure.sh" "$1"
  ggsci --home "$folder/$2" -c 'START MANAGER' -c 'START ER *'
}

"$root/deploy/prepare.sh"
start target la "$TARGET_PORT"
start source ny "${SOURCE_PORT:-7809}"
cat <<END

Make changes:  $(dirname -- "$0")/start-workload.sh $folder/ny
Look:          $(dirname -- "$0")/start-ggsci.sh $folder/la -c 'INFO ALL'
Stop:          $(dirname -- "$0")/cluster-down.sh $folder
END
