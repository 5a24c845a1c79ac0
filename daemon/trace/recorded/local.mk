libengine_a_SOURCES += daemon/trace/recorded/collect.c daemon/trace/recorded/collect.h \
	daemon/trace/recorded/events.c daemon/trace/recorded/events.h daemon/trace/recorded/layout.h \
	daemon/trace/recorded/packet.h daemon/trace/recorded/reader.c daemon/trace/recorded/writer.c

check_PROGRAMS += tests/unit/test_recorded
tests_unit_test_recorded_SOURCES = tests/unit/test_recorded.c tests/unit/trace_rig.c \
	tests/unit/trace_rig.h
TESTS += tests/unit/test_recorded tests/system/test_record.py tests/system/test_record_tool.py
EXTRA_DIST += tests/system/test_record.py tests/system/test_record_tool.py \
	tests/system/recorded.py tests/system/record_subject.c tests/fixtures/recorded-v1.trace \
	tests/fixtures/recorded-v2.trace
