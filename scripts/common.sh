# shellcheck shell=bash
# What the scripts share: installing packages, choosing tools and building. It is sourced, and moves to the root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export CCACHE_BASEDIR=${CCACHE_BASEDIR:-$PWD} # so that checkouts share what ccache holds

# PACKAGE, or PACKAGE:FILE where that command or file will do, whichever package it came from.
build_packages=(g++:g++ cmake:cmake ninja-build:ninja pkg-config:pkg-config capnproto:capnp tzdata
  libabsl-dev libasio-dev libcapnp-dev libcli11-dev libcpp-httplib-dev libfmt-dev libpq-dev libpugixml-dev
  libspdlog-dev libsqlite3-dev libssl-dev libutf8proc-dev nlohmann-json3-dev)
# shellcheck disable=SC2034
test_packages=("${build_packages[@]}" libgtest-dev libgmock-dev librapidcheck-dev libbenchmark-dev libhiredis-dev
  sqlite3:sqlite3 openssl:openssl 'postgresql:/usr/lib/postgresql/*/bin/initdb' pgbouncer:/usr/sbin/pgbouncer
  util-linux:setpriv)

say() { printf '%s\n' "$*" >&2; }
fail() { say "$*"; exit 1; }
has() { command -v "$1" >/dev/null; }
has_apt() { has apt-get && has dpkg-query; }

is_installed() {
  local package=${1%%:*} file=${1#*:}
  if [[ $1 != *:* ]]; then
    has_apt && [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]]
  elif [[ $file == /* ]]; then
    compgen -G "$file" >/dev/null
  else
    has "$file"
  fi
}

apt_as_root() {
  local command=(env DEBIAN_FRONTEND=noninteractive apt-get --quiet --option DPkg::Lock::Timeout=300 "$@")
  if ((EUID != 0)); then
    has sudo || fail "There is no sudo here. As root, run: apt-get $*"
    command=(sudo "${command[@]}")
  fi
  "${command[@]}" >&2
}

update_package_lists() {
  # One unreachable repository fails the update, though the others may have all that is needed.
  [[ ${lists_updated:-} ]] || apt_as_root update || say "Going on with the package lists that there are."
  lists_updated=yes
}

install_missing() {
  local wanted missing=()
  for wanted in "$@"; do
    is_installed "$wanted" || missing+=("${wanted%%:*}")
  done
  if ((${#missing[@]} == 0)); then
    return
  elif ! has_apt; then
    say "This system has no apt. Make sure that it has what Debian calls: ${missing[*]}"
    return
  elif ((EUID != 0)) && ! has sudo; then
    fail "Packages are missing, and there is no sudo. As root, run: apt-get update && apt-get install ${missing[*]}"
  fi
  say "Installing ${missing[*]}"
  update_package_lists
  apt_as_root install --yes --no-install-recommends "${missing[@]}"
}

# Sets clang_suffix: -19, which the code is formatted with, or else the nearest that this system offers.
choose_clang() {
  local offered
  clang_suffix=-19
  if has clang-tidy-19; then
    return
  elif ! has_apt; then
    clang_suffix=
    return
  fi
  update_package_lists
  offered=$(apt-cache search --names-only '^clang-tidy-[0-9]+$' | sed -E 's/^clang-tidy-([0-9]+).*/\1/' | sort -n)
  [[ $offered ]] || fail "apt offers no clang-tidy."
  clang_suffix=-$(awk '{ chosen = $1 } $1 >= 19 { exit } END { print chosen }' <<<"$offered")
  [[ $clang_suffix == -19 ]] || say "Using clang$clang_suffix, which may format and warn a little differently from 19."
}

# One for each core, but a compiler can take 1.5 GB.
job_count() {
  local cores by_memory
  cores=$(nproc)
  by_memory=$(awk '/^MemAvailable/ { print int($2 / 1500000) }' /proc/meminfo)
  echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$((by_memory < 1 ? 1 : by_memory < cores ? by_memory : cores))}"
}

# configure PRESET [CMAKE ARGUMENT...]
configure() {
  local preset=$1 launcher='' linker=''
  shift
  if has ccache; then launcher=ccache; fi
  if has mold && g++ -fuse-ld=mold -Wl,--version &>/dev/null; then linker=-fuse-ld=mold; fi
  cmake --preset "$preset" --log-level=WARNING -DCMAKE_CXX_COMPILER_LAUNCHER=$launcher \
    -DCMAKE_EXE_LINKER_FLAGS="${LDFLAGS:-} $linker" "$@" >/dev/null
}

build() { cmake --build --preset "$1" --parallel "$(job_count)" "${@:2}"; }

# run_tests PRESET [CTEST ARGUMENT...]. Tests wait a good deal, so more of them run at once than there are cores.
run_tests() { scripts/with-postgres ctest --preset "$1" --parallel $(($(nproc) + 1)) "${@:2}"; }
