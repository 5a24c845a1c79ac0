AC_PREREQ([2.69])
AC_INIT([Workset], [1.1.0], [], [workset])
AC_CONFIG_SRCDIR([daemon/sched/sim.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_USE_SYSTEM_EXTENSIONS
AC_SYS_LARGEFILE
AM_PROG_AR
AC_PROG_RANLIB
LIBS="$LIBS -lm"
AC_SEARCH_LIBS([iconv_open], [iconv], [], [AC_MSG_ERROR([iconv is needed])])

AC_CHECK_TYPE([__uint128_t], [], [AC_MSG_ERROR([Workset needs a 64-bit host, and GCC or Clang])])

dnl The branches of base/portable.c, and the linker's --wrap, with which tests fail allocations.
AC_CHECK_HEADERS([mach-o/dyld.h xlocale.h])
AC_CHECK_MEMBERS([struct ucred.pid], [], [], [#include <sys/socket.h>])
AC_ARG_ENABLE([fallbacks],
  [AS_HELP_STRING([--enable-fallbacks], [do without what macOS lacks, so as to test that here])])
AS_IF([test "$enable_fallbacks" != yes], [
  AC_SEARCH_LIBS([pthread_condattr_setclock], [pthread])
  AC_CHECK_FUNCS([pthread_condattr_setclock sched_getaffinity])
  AC_CACHE_CHECK([whether the linker has --wrap], [workset_cv_wrap], [
    plain_LDFLAGS=$LDFLAGS
    LDFLAGS="$LDFLAGS -Wl,--wrap=malloc"
    AC_LINK_IFELSE([AC_LANG_PROGRAM([void *__wrap_malloc(void) { return 0; }])],
      [workset_cv_wrap=yes], [workset_cv_wrap=no])
    LDFLAGS=$plain_LDFLAGS])])
AS_IF([test "$workset_cv_wrap" = yes],
  [AC_DEFINE([HAVE_LINKER_WRAP], [1], [Define to 1 if the linker has --wrap.])])
AM_CONDITIONAL([LINKER_WRAP], [test "$workset_cv_wrap" = yes])

PKG_CHECK_MODULES([BSD], [libbsd])
PKG_CHECK_MODULES([EVENT], [libevent_core >= 2.1])
PKG_CHECK_MODULES([SQLITE], [sqlite3 >= 3.34])
PKG_CHECK_MODULES([JANSSON], [jansson >= 2.11])
PKG_CHECK_MODULES([ARCHIVE], [libarchive >= 3.3.3 libzstd zlib])
PKG_CHECK_MODULES([CURSES], [ncursesw])
dnl Its other flags would change what the C library declares.
AC_SUBST([CURSES_INCLUDES], [$($PKG_CONFIG --cflags-only-I ncursesw)])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [], [AC_MSG_WARN([make check needs cmocka])])
AC_PATH_PROG([PYTHON], [python3], [python3])

dnl Reports inline Chart.js as they are written, so it may be installed after the build.
AC_ARG_WITH([chartjs],
  [AS_HELP_STRING([--with-chartjs=FILE], [the Chart.js 3 or 4 script that reports inline])],
  [], [with_chartjs=yes])
AC_MSG_CHECKING([for Chart.js])
AS_CASE([$with_chartjs],
  [yes|no], [
    CHARTJS_PATH=/usr/share/javascript/chart.js/chart.min.js
    for script in /usr/local/share/javascript/chart.js/chart.min.js \
        /usr/share/nodejs/chart.js/dist/chart.umd.js \
        /usr/share/javascript/chart.js/chart.umd.js "$CHARTJS_PATH"; do
      test -r "$script" && CHARTJS_PATH=$script
    done],
  [/*], [CHARTJS_PATH=$with_chartjs],
  [CHARTJS_PATH=$(pwd)/$with_chartjs])
AS_IF([test -r "$CHARTJS_PATH"], [AC_MSG_RESULT([$CHARTJS_PATH])], [
  AC_MSG_RESULT([no])
  AC_MSG_WARN([reports need $CHARTJS_PATH: install libjs-chart.js, or use --with-chartjs=FILE])])
AC_DEFINE_UNQUOTED([CHARTJS_PATH], ["$CHARTJS_PATH"], [The Chart.js script that reports inline.])

dnl systemd looks here under the prefixes /usr, /usr/local and ~/.local.
AC_SUBST([systemduserunitdir], ['${datadir}/systemd/user'])

dnl The recorder is a Valgrind tool. Without it, `workset record` falls back on lackey.
AC_ARG_ENABLE([recorder],
  [AS_HELP_STRING([--disable-recorder], [do not build the Valgrind tool that record uses])])
have_recorder=no
AS_IF([test "$enable_recorder" != no], [PKG_CHECK_EXISTS([valgrind >= 3.19], [
  PKG_CHECK_VAR([VALGRIND_ARCH], [valgrind], [arch])
  PKG_CHECK_VAR([VALGRIND_OS], [valgrind], [os])
  PKG_CHECK_VAR([VALGRIND_INCLUDEDIR], [valgrind], [includedir])
  PKG_CHECK_VAR([VALGRIND_LIBDIR], [valgrind], [libdir])
  PKG_CHECK_VAR([VALGRIND_LOAD_ADDRESS], [valgrind], [valt_load_address])
  AS_CASE([$VALGRIND_ARCH-$VALGRIND_OS-$($CC -dumpmachine)],
    [amd64-linux-x86_64-*|arm64-linux-aarch64-*], [
    test -r "$VALGRIND_LIBDIR/valgrind/libcoregrind-$VALGRIND_ARCH-linux.a" && have_recorder=yes])])
  AS_IF([test $have_recorder = no],
    [AC_MSG_WARN([no Valgrind to build the recorder with: record will use lackey, far slower])])])
AM_CONDITIONAL([HAVE_RECORDER], [test $have_recorder = yes])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
