libengine_a_SOURCES += daemon/replay/search.c daemon/replay/search.h
libengine_a_SOURCES += daemon/replay/future.c daemon/replay/future.h \
	daemon/replay/helper_thread.h \
	daemon/replay/reading.c daemon/replay/reading.h daemon/replay/replay.c daemon/replay/replay.h \
	daemon/replay/rows.c daemon/replay/steps.c daemon/replay/steps.h
libengine_a_SOURCES += daemon/replay/explain.c daemon/replay/explain.h daemon/replay/start.c \
	daemon/replay/start.h

REPLAY_TESTS = tests/system/test_replay.py tests/system/test_steps.py tests/system/test_textbooks.py \
	tests/system/test_replay_page.py
TESTS += $(REPLAY_TESTS)
EXTRA_DIST += $(REPLAY_TESTS) docs/replay.md
check_PROGRAMS += tests/unit/test_study
TESTS += tests/unit/test_study
tests_unit_test_study_SOURCES = tests/unit/test_study.c $(FAILING_ALLOC)
tests_unit_test_study_LDFLAGS = $(AM_LDFLAGS) $(FAILING_ALLOC_WRAP)
