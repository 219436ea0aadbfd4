#!/bin/sh
# Starts escgoal on macOS (double-click it) or Linux, installing it for this user first if need be.
# Any options go to `escgoal serve`. See docs/installing.md.
set -u
UV_VERSION=0.13.15
PYTHON_VERSION=3.13
source=$(dirname "$0")
program=${ESCGOAL_PROGRAM_DIR:-${XDG_DATA_HOME:-$HOME/.local/share}/escgoal-program}

fail() {
  printf '\n%s\n' "$1" >&2
  # A window that was opened for this script would close over the message.
  if [ -t 0 ]; then printf 'Press Enter to close. ' && read -r _; fi
  exit 1
}

[ -f "$source/deploy/launch.py" ] || fail "This script must stay in escgoal's folder. Make an alias or a link to the folder instead."

case $(uname -sm) in
  "Darwin arm64") platform=aarch64-apple-darwin ;;
  "Linux x86_64") platform=x86_64-unknown-linux-musl ;;
  *) fail "escgoal's packages are not built for $(uname -sm). See 'Which computers' in docs/installing.md." ;;
esac

get_uv() {
  echo "Getting uv, which installs Python and escgoal's packages for you alone."
  # It takes its name only when it is whole.
  mkdir -p "$program/download" &&
    curl --fail --location --show-error --silent --retry 2 --output "$program/download/uv.tar.gz" \
      "${UV_DOWNLOAD_URL:-https://github.com/astral-sh/uv/releases/download/$UV_VERSION}/uv-$platform.tar.gz" &&
    tar -xzf "$program/download/uv.tar.gz" -C "$program/download" --strip-components 1 &&
    mv "$program/download/uv" "$uv" &&
    rm -r "$program/download"
}

uv=$program/uv
if [ ! -x "$uv" ]; then
  if command -v uv >/dev/null; then
    uv=$(command -v uv)
  else
    get_uv || fail "uv could not be downloaded. See 'If it does not start' in docs/installing.md."
  fi
fi

# An agency that inspects web traffic has put its certificate in the system's store.
export UV_SYSTEM_CERTS="${UV_SYSTEM_CERTS:-1}"
export UV_PYTHON_INSTALL_DIR="${UV_PYTHON_INSTALL_DIR:-$program/python}"
export UV_CACHE_DIR="${UV_CACHE_DIR:-$program/cache}"
unset PYTHONHOME PYTHONPATH VIRTUAL_ENV

# Ctrl+C is the usual way to stop, and no fault.
trap 'exit 0' INT
"$uv" run --no-project --python "$PYTHON_VERSION" python -I "$source/deploy/launch.py" "$program" "$uv" "$@" ||
  fail "escgoal stopped. The lines above say why."
