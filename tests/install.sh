#!/bin/sh
# Usage: install.sh TARBALL SOURCE_DIR
#        install.sh PACKAGE.deb
# Installs Workset in a scratch folder. With no sources left, a user with no privileges then runs
# the demo and another mix, writes a report and records a program.
set -eu
origin=$(realpath "$1")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
chmod 755 "$scratch"
umask 022
unset MAKEFLAGS MAKELEVEL
prefix=$scratch/usr
home=$scratch/home

fail() {
    echo "FAIL: ${origin##*/}: $*" >&2
    exit 1
}

# So a clone and the tarball build the same program.
check_tarball_is_whole() {
    if [ ! -e "$1/.git" ]; then
        echo "SKIP: $1 is not a git repository, so the tarball is compared with nothing"
        return
    fi
    left_out=$(git -C "$1" ls-files ':!.gitignore' |
        grep -vxF "$(tar -tzf "$origin" | cut -d/ -f2-)" || true)
    [ -z "$left_out" ] || fail "these files are not in it: $left_out"
}

install_tarball() {
    mkdir "$scratch/source"
    tar -xzf "$origin" -C "$scratch/source" --strip-components=1
    (
        cd "$scratch/source"
        ./configure -q --disable-dependency-tracking --prefix="$prefix" CFLAGS=-O0 &&
            make -s -j"$(getconf _NPROCESSORS_ONLN)" install
    ) >"$scratch/log" 2>&1 || fail "the build failed: $(cat "$scratch/log")"
    rm -rf "$scratch/source"
}

# The scratch root has no packages, so those that it depends on are the host's.
install_package() {
    mkdir -p "$scratch/var/lib/dpkg"
    dpkg --root="$scratch" --log=/dev/null --force-depends,not-root,bad-path -i "$origin" \
        >"$scratch/log" 2>&1 || fail "dpkg refused it: $(cat "$scratch/log")"
}

# Runs a command in the user's home, with nothing of this environment.
as_user() {
    set -- env -i -C "$home" HOME="$home" XDG_RUNTIME_DIR="$home" PATH="$prefix/bin:/usr/bin:/bin" "$@"
    [ "$(id -u)" != 0 ] || set -- setpriv --reuid=65534 --regid=65534 --clear-groups "$@"
    "$@"
}

workset() {
    as_user workset --standalone --db runs.db "$@" >"$scratch/said" 2>&1 ||
        fail "'workset $*' failed: $(cat "$scratch/said")"
}

expect() {
    grep -Eq "$1" "$scratch/said" || fail "expected '$1' in: $(cat "$scratch/said")"
}

use() {
    mkdir -m 700 "$home"
    [ "$(id -u)" != 0 ] || chown 65534:65534 "$home"
    for file in man1/workset.1 man1/worksetd.1 man5/workset-mix.5 completions/workset \
        systemd/user/worksetd.service; do
        find "$prefix" -path "*/$file*" -size +0 | grep -q . || fail "$file is missing"
    done
    workset run thrash --set load-control=none --set duration=10s
    expect 'It thrashed'
    workset run thrash --set duration=10s
    expect 'did not thrash'
    # Its 900 pages fit in memory, so each faults once.
    workset --json run uneven --set duration=1s
    expect '"faults": ?900\b'
    workset report -o report.html
    grep -q 'Chart\.js v' "$home/report.html" || fail "the report has no Chart.js"
    if pkg-config --exists valgrind; then
        workset record --tool workset -o true.trace true
    else
        echo "SKIP: there is no Valgrind to record with"
    fi
}

case $origin in
*.deb) install_package ;;
*)
    check_tarball_is_whole "$2"
    install_tarball
    ;;
esac
use
echo "PASS: ${origin##*/} installs and runs"
