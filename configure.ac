AC_PREREQ([2.69])
AC_INIT([Workset], [1.0.0], [], [workset])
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

PKG_CHECK_MODULES([BSD], [libbsd])
PKG_CHECK_MODULES([EVENT], [libevent_core >= 2.1])
PKG_CHECK_MODULES([SQLITE], [sqlite3 >= 3.35])
PKG_CHECK_MODULES([JANSSON], [jansson >= 2.11])
PKG_CHECK_MODULES([ARCHIVE], [libarchive >= 3.3.3 zlib])
PKG_CHECK_MODULES([CURSES], [ncursesw])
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

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
