# One non-recursive build. Each folder lists its own files in its local.mk.

AM_CPPFLAGS = -include config.h -I$(srcdir) -I$(srcdir)/daemon $(BSD_CFLAGS) $(EVENT_CFLAGS) \
	$(SQLITE_CFLAGS) $(JANSSON_CFLAGS) $(ARCHIVE_CFLAGS) $(CURSES_INCLUDES) $(CMOCKA_CFLAGS)
# No fused multiply-add: one seed must give the same numbers on every processor.
AM_CFLAGS = -std=c11 -pthread -ffp-contract=off -Wall -Wextra
AM_LDFLAGS = -pthread
ARFLAGS = cr

noinst_LIBRARIES = libbase.a libengine.a libproto.a libserver.a
libbase_a_SOURCES =
libengine_a_SOURCES =
nodist_libengine_a_SOURCES =
libproto_a_SOURCES =
libserver_a_SOURCES =
nodist_libserver_a_SOURCES =
ENGINE_LINK = libengine.a libbase.a $(ARCHIVE_LIBS) $(BSD_LIBS)
SERVER_LINK = libserver.a libproto.a $(ENGINE_LINK) $(EVENT_LIBS) $(SQLITE_LIBS) $(JANSSON_LIBS)

bin_PROGRAMS =
check_PROGRAMS =
EXTRA_PROGRAMS =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST = LICENSE bootstrap build-aux/embed $(srcdir)/docs/*.md $(srcdir)/docs/*.png
dist_man_MANS =
TESTS =

# A unit test links with this unless it names its own libraries.
LDADD = $(ENGINE_LINK) $(CMOCKA_LIBS)
TEST_EXTENSIONS = .py
LOG_DRIVER = $(SHELL) $(srcdir)/build-aux/run-test
PY_LOG_DRIVER = $(LOG_DRIVER)
PY_LOG_COMPILER = $(PYTHON)
AM_TESTS_ENVIRONMENT = export WORKSET_BUILD='$(abs_builddir)' WORKSET_SOURCE='$(abs_srcdir)' \
	PYTHONDONTWRITEBYTECODE=1;

include mixes/local.mk
include base/local.mk
include proto/local.mk
include schema/local.mk
include daemon/local.mk
include client/local.mk
include docs/local.mk
include tests/local.mk
include tests/bench/local.mk
include tests/cross/local.mk
include recorder/local.mk
include tests/kernel/local.mk
include debian/local.mk
include tests/overloads/local.mk
