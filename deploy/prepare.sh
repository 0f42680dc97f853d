#!/bin/sh
# Makes what the nodes and the database need before their first start, and keeps what exists.
#
#   SECRET_FILE     gets the secret by which the nodes trust each other
#   POSTGRES_SETUP  if set, a folder that gets the database's password and the SQL of its tables
set -eu

# make_once FILE MODE COMMAND...: by way of a draft, so that nobody ever reads half of it.
make_once() {
  file=$1 mode=$2
  shift 2
  [ ! -e "$file" ] || return 0
  mkdir -p "$(dirname "$file")"
  (umask 077 && "$@" >"$file.draft")
  chmod "$mode" "$file.draft"
  mv "$file.draft" "$file"
  echo "Made $file."
}

random_text() {
  node -p "require('node:crypto').randomBytes(32).toString('hex')"
}

make_once "$SECRET_FILE" 600 random_text
if [ -n "${POSTGRES_SETUP-}" ]; then
  make_once "$POSTGRES_SETUP/password" 600 random_text
  make_once "$POSTGRES_SETUP/tables.sql" 644 ddlgen --copybook "$(dirname "$0")/bank.ddl"
fi
