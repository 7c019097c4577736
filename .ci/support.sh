# What the scripts of this folder share. It is sourced, not run.
# shellcheck shell=bash

fail() {
  echo "error: $1" >&2
  exit 2
}

# Registries time out now and then.
retry() {
  "$@" || { sleep 10 && "$@"; } || { sleep 30 && "$@"; }
}

# need PACKAGES CHECK...: installs Debian's PACKAGES unless CHECK succeeds.
need() {
  local packages=$1
  shift
  "$@" > /dev/null 2>&1 && return
  if [ "$(id -u)" != 0 ] || ! command -v apt-get > /dev/null; then
    fail "install these first (Debian's names): $packages"
  fi
  retry apt-get update -qq
  # shellcheck disable=SC2086
  DEBIAN_FRONTEND=noninteractive retry apt-get install -y -qq --no-install-recommends $packages > /dev/null
}

# need_conda PACKAGE FOLDER FILE: unpacks conda-forge's PACKAGE into FOLDER, unless its FILE is there.
need_conda() {
  [ -e "$2/$3" ] && return
  command -v micromamba > /dev/null || fail "install micromamba, which fetches $1 from conda-forge"
  rm -rf "$2"
  retry micromamba create --quiet --yes --no-deps --prefix "$2" --channel conda-forge "$1"
}

# install_locked FOLDER: installs its lock file's packages, unless that is done.
install_locked() {
  [ "$1/node_modules/.package-lock.json" -nt "$1/package-lock.json" ] && return
  (cd "$1" && retry npm ci --no-audit --no-fund --loglevel=error)
}

# Debian installs the browser that the tests drive. CHROMIUM names another.
need_chromium() {
  need 'chromium fonts-dejavu-core' command -v "${CHROMIUM:-chromium}"
  CHROMIUM=$(command -v "${CHROMIUM:-chromium}")
  export CHROMIUM
}

# tells_right_from_wrong COMMAND...: whether it passes a clean app and fails a faulty one.
tells_right_from_wrong() {
  local status=0 workspaces
  workspaces=$(dirname "${BASH_SOURCE[0]}")/../test-workspaces
  "$@" check "$workspaces/greenhouse" > /dev/null || fail "$* does not pass a clean app"
  "$@" check "$workspaces/classic-faults" > /dev/null || status=$?
  [ "$status" = 1 ] || fail "$* ends with $status on a faulty app"
}
