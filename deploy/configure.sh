#!/bin/sh
# configure.sh source | target | warehouse: makes $TRAILGATE_HOME that node of the bank.
# A node that is complete is left as its operators have made it.
#
#   all        SECRET_FILE; PORT and LISTEN, the port and address of its Manager
#   source     TARGET_HOST and TARGET_PORT, where the target's Manager is
#   warehouse  SOURCE, the HOST:PORT of the source's Manager; WAREHOUSE_HOST, its own name there;
#              DATABASE_URL, DATABASE_USER and DATABASE_PASSWORD_FILE
#
# Guardian names start with a dollar, which single quotes are meant to keep.
# shellcheck disable=SC2016
set -eu
disk=$TRAILGATE_HOME/disk/DATA01
unfinished=$TRAILGATE_HOME/unfinished
trail='$DATA01.GGSDAT.RT'

# Each step is passed over if it is done, since a first start may be cut short anywhere.
make_node() {
  [ -f "$TRAILGATE_HOME/node.json" ] || {
    rm -rf "${TRAILGATE_HOME:?}/db" "$TRAILGATE_HOME/secret"
    nsk init --node "$1" --port "$PORT" --secret-file "$SECRET_FILE"
  }
  cat >"$disk/GGS/MGRPARM" <<END
PORT $PORT
IPINTERFACE $LISTEN
AUTOSTART ER *
PURGEOLDEXTRACTS \$DATA01.GGSDAT.*, USECHECKPOINTS
END
}

make_files() {
  nsk dump '$DATA01.BANK.TRANSFER' >/dev/null 2>&1 ||
    nsk ddl "$(dirname "$0")/bank.ddl" --dict '$DATA01.DICT' --create
}

add_replicat() {
  ggsci -c "INFO REPLICAT $1" >/dev/null 2>&1 || ggsci -c "ADD REPLICAT $1, EXTTRAIL $trail"
}

# add_extract GROUP TRAIL [GGSCI-FLAG]...: with a load, so that it may come after the first changes.
add_extract() {
  group=$1 output=$2
  shift 2
  ggsci "$@" -c "INFO EXTRACT $group" >/dev/null 2>&1 ||
    ggsci "$@" -c "ADD EXTRACT $group, LOAD \$DATA01.BANK.*"
  ggsci "$@" -c "INFO RMTTRAIL $output" 2>/dev/null | grep -q "$group" ||
    ggsci "$@" -c "ADD RMTTRAIL $output, EXTRACT $group"
}

extract_parameters() {
  cat <<END
EXTRACT $1
RMTHOST $2, MGRPORT $3
RMTTRAIL $trail
FILE \$DATA01.BANK.*;
END
}

configure_source() {
  make_node NY
  make_files
  extract_parameters EXTLA "$TARGET_HOST" "$TARGET_PORT" >"$disk/GGSPARM/EXTLA"
  printf '%s\n' "HOST \\LA, ADDRESS $TARGET_HOST, MGRPORT $TARGET_PORT" >"$disk/GGS/GLOBALS"
  add_extract EXTLA "$trail"
}

configure_target() {
  make_node LA
  make_files
  cat >"$disk/GGSPARM/REPBANK" <<'END'
REPLICAT REPBANK
MAP \NY.$DATA01.BANK.*, TARGET $DATA01.BANK.*;
END
  add_replicat REPBANK
}

# It sets up its own Extract on the source, which so knows nothing of PostgreSQL until then.
configure_warehouse() {
  trail='$DATA01.GGSDAT.PG'
  make_node DW
  encrypted=$(printf 'ENCRYPT PASSWORD "%s"\n' "$(cat "$DATABASE_PASSWORD_FILE")" | ggsci)
  cat >"$disk/GGSPARM/REPPG" <<END
REPLICAT REPPG
LOGON $DATABASE_USER, PASSWORD $(echo "$encrypted" | sed -n 's/^Encrypted password: //p'), ENCRYPTKEY DEFAULT
TARGETDB $DATABASE_URL
MAP \\NY.\$DATA01.BANK.ACCOUNT, TARGET public.account;
MAP \\NY.\$DATA01.BANK.TRANSFER, TARGET public.transfer;
END
  add_replicat REPPG

  set -- --connect "$SOURCE" --secret-file "$SECRET_FILE"
  PARAMETERS=$(extract_parameters EXTDW "$WAREHOUSE_HOST" "$PORT") \
  VISUAL='printenv PARAMETERS >' ggsci "$@" -c 'EDIT PARAMS EXTDW'
  add_extract EXTDW "$trail" "$@"
  ggsci "$@" -c 'START EXTRACT EXTDW'
}

case ${1-} in
source | target | warehouse) ;;
*) echo "Usage: $0 source | target | warehouse" >&2 && exit 2 ;;
esac
if [ -f "$TRAILGATE_HOME/node.json" ] && [ ! -f "$unfinished" ]; then exit 0; fi
mkdir -p "$TRAILGATE_HOME"
if [ ! -f "$unfinished" ] && [ -n "$(find "$TRAILGATE_HOME" -mindepth 1 -maxdepth 1 ! -name lost+found)" ]; then
  echo "$TRAILGATE_HOME is neither a node nor empty. Choose another folder." >&2
  exit 1
fi
touch "$unfinished"
"configure_$1"
rm "$unfinished"
