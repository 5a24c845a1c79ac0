libserver_a_SOURCES += daemon/host/child.c daemon/host/child.h \
	daemon/host/disk.c daemon/host/disk.h \
	daemon/host/limits.c daemon/host/limits.h daemon/host/threads.c \
	daemon/host/threads.h

check_PROGRAMS += tests/unit/test_host
tests_unit_test_host_LDADD = $(SERVER_LINK) $(CMOCKA_LIBS)
TESTS += tests/unit/test_host
