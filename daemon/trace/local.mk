libengine_a_SOURCES += daemon/trace/decoder.c daemon/trace/decoder.h daemon/trace/detect.c \
	daemon/trace/digits.c daemon/trace/digits.h daemon/trace/doubt.c \
	daemon/trace/doubt.h daemon/trace/format.c daemon/trace/format.h \
	daemon/trace/interning.c daemon/trace/interning.h daemon/trace/lines.c \
	daemon/trace/lines.h daemon/trace/locality.c daemon/trace/locality.h \
	daemon/trace/numbering.c daemon/trace/numbering.h \
	daemon/trace/preview.c daemon/trace/preview.h daemon/trace/profile.c \
	daemon/trace/profile.h daemon/trace/refs.h daemon/trace/ring.c \
	daemon/trace/ring.h daemon/trace/scan.c daemon/trace/scan.h \
	daemon/trace/stream.c daemon/trace/stream.h daemon/trace/survey.c \
	daemon/trace/survey.h daemon/trace/table/columns.c daemon/trace/table/fast.c \
	daemon/trace/table/header.c daemon/trace/table/ignored.c daemon/trace/table/layout.h \
	daemon/trace/table/narrow.c daemon/trace/table/published.c daemon/trace/table/rows.c \
	daemon/trace/table/table.h daemon/trace/text.c daemon/trace/text.h \
	daemon/trace/trace.c daemon/trace/trace.h daemon/trace/unpack.c \
	daemon/trace/words.c

TRACE_TESTS = tests/unit/test_trace_binary tests/unit/test_trace_fast \
	tests/unit/test_trace_layouts tests/unit/test_trace_stream tests/unit/test_trace_tables \
	tests/unit/test_trace_text
check_PROGRAMS += $(TRACE_TESTS)
TESTS += $(TRACE_TESTS) tests/system/test_traces.py
EXTRA_DIST += docs/traces.md tests/system/test_traces.py
TRACE_RIG = tests/unit/trace_rig.c tests/unit/trace_rig.h
tests_unit_test_trace_binary_SOURCES = tests/unit/test_trace_binary.c $(TRACE_RIG)
tests_unit_test_trace_fast_SOURCES = tests/unit/test_trace_fast.c $(TRACE_RIG)
tests_unit_test_trace_layouts_SOURCES = tests/unit/test_trace_layouts.c $(TRACE_RIG)
tests_unit_test_trace_tables_SOURCES = tests/unit/test_trace_tables.c $(TRACE_RIG)
tests_unit_test_trace_stream_SOURCES = tests/unit/test_trace_stream.c $(TRACE_RIG) \
	$(FAILING_ALLOC)
tests_unit_test_trace_text_SOURCES = tests/unit/test_trace_text.c $(TRACE_RIG)
tests_unit_test_trace_stream_LDFLAGS = $(FAILING_ALLOC_WRAP)
