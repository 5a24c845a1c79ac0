libengine_a_SOURCES += daemon/trace/recorded/layout.h daemon/trace/recorded/reader.c \
	daemon/trace/recorded/writer.c

TESTS += tests/system/test_record.py
EXTRA_DIST += tests/system/test_record.py tests/fixtures/recorded-v1.trace
