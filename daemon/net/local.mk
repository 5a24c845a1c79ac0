libserver_a_SOURCES += daemon/net/batch.c daemon/net/batch.h daemon/net/call.c \
	daemon/net/call.h daemon/net/connection.c daemon/net/connection.h daemon/net/inbox.c \
	daemon/net/inbox.h daemon/net/listener.c daemon/net/listener.h daemon/net/method.h \
	daemon/net/params.c daemon/net/server.c daemon/net/server.h

check_PROGRAMS += tests/unit/test_server_faults
tests_unit_test_server_faults_SOURCES = tests/unit/test_server_faults.c $(FAILING_ALLOC)
tests_unit_test_server_faults_LDFLAGS = $(FAILING_ALLOC_WRAP)
tests_unit_test_server_faults_LDADD = $(SERVER_LINK) $(CMOCKA_LIBS)

DAEMON_TESTS = tests/system/test_daemon_clients.py tests/system/test_daemon_crashes.py \
	tests/system/test_daemon_database.py tests/system/test_daemon_disk.py \
	tests/system/test_daemon_finding.py tests/system/test_daemon_kills.py \
	tests/system/test_daemon_life.py tests/system/test_daemon_protocol.py \
	tests/system/test_daemon_resume.py tests/system/test_daemon_runs.py
TESTS += tests/unit/test_server_faults $(DAEMON_TESTS)
EXTRA_DIST += $(DAEMON_TESTS) tests/system/daemon_support.py tests/system/format-2.sql \
	tests/fuzz/protocol.seeds

.PHONY: check-kills
check-kills: all
	$(AM_TESTS_ENVIRONMENT) WORKSET_KILLS=1000 $(PYTHON) $(srcdir)/tests/system/test_daemon_kills.py

# Version 1.0.0, from the git history, for `make bench` and the tests of upgrading. It needs inih.
FIRST_RELEASE = 4528baf
first-release:
	rm -rf $@.tmp && $(MKDIR_P) $@.tmp
	git -C $(srcdir) archive $(FIRST_RELEASE) | tar -xf - -C $@.tmp
	cd $@.tmp && autoreconf -i && ./configure -q && MAKEFLAGS= $(MAKE) -s
	mv $@.tmp $@

mostlyclean-local:
	rm -rf first-release first-release.tmp
