#!/bin/sh
# Usage: check.sh musl|arm64 SOURCE_DIR
# From the build folder, on Debian for x86-64: compiles all of the product for another host, with no
# warning. Then runs the engine as built for that host, whose numbers must be those of this build.
set -eu
target=$1
source=$(realpath "$2")
case $target in
musl)
    # Its CMSG_NXTHDR converts a sign, and its threads have only 128 KiB of stack.
    host=x86_64-linux-musl compiler=musl-gcc emulator=env
    flags='-O0 -Wno-sign-conversion -Wframe-larger-than=100000'
    ;;
arm64)
    # Here an optimiser could fuse a product and a sum, which would change the numbers.
    host=aarch64-linux-gnu compiler=aarch64-linux-gnu-gcc emulator=qemu-aarch64 flags=-O2
    ;;
*) echo "check.sh: unknown host '$target'" >&2 && exit 2 ;;
esac
unset MAKEFLAGS MAKELEVEL
mkdir -p "cross/$target/include"
tests/cross/numbers >"cross/$target/expected"
cd "cross/$target"

# The headers of the libraries, apart from those of this host's C library among which they lie.
sed -n 's/^\([a-z0-9-]*-dev\) .*library:.*/\1/p' "$source/bootstrap" | xargs dpkg -L |
    grep -E '^/usr/include/[^/]+$' | xargs ln -sf -t include

[ -e Makefile ] || "$source/configure" -q --host="$host" CC="$compiler" --disable-recorder \
    CPPFLAGS="-isystem $PWD/include $flags" CFLAGS=-Werror
# The program reads no trace, so it can do without the libraries that unpack them.
make -k -s -j"$(getconf _NPROCESSORS_ONLN)" lint-types tests/cross/numbers ARCHIVE_LIBS= \
    BSD_LIBS="-isystem include $source/tests/cross/libbsd.c" \
    LDFLAGS='-static -Wl,--unresolved-symbols=ignore-all'
$emulator tests/cross/numbers >found
diff expected found
echo "PASS: $target gives the same $(wc -l <found) results"
