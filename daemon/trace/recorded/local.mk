libengine_a_SOURCES += daemon/trace/recorded/collect.c daemon/trace/recorded/collect.h \
	daemon/trace/recorded/events.c daemon/trace/recorded/events.h daemon/trace/recorded/layout.h \
	daemon/trace/recorded/packet.h daemon/trace/recorded/reader.c daemon/trace/recorded/writer.c

TESTS += tests/system/test_record.py
EXTRA_DIST += tests/system/test_record.py tests/fixtures/recorded-v1.trace
