libengine_a_SOURCES += daemon/workload/warning_sink.c daemon/workload/warning_sink.h \
	daemon/workload/shared_trace.c daemon/workload/shared_trace.h
libengine_a_SOURCES += daemon/workload/behaviour.h daemon/workload/builtin.c \
	daemon/workload/document.c daemon/workload/document.h daemon/workload/family.c \
	daemon/workload/load.c daemon/workload/load.h daemon/workload/mix.h \
	daemon/workload/override.c daemon/workload/pattern.c daemon/workload/pattern.h \
	daemon/workload/process.c daemon/workload/read.c daemon/workload/settings.c \
	daemon/workload/settings.h daemon/workload/source.c daemon/workload/source.h \
	daemon/workload/space.c daemon/workload/system.c daemon/workload/system.h \
	daemon/workload/trace_source.c daemon/workload/trace_source.h daemon/workload/usage.c \
	daemon/workload/value.c daemon/workload/write.c daemon/workload/zipf.c daemon/workload/zipf.h

nodist_libengine_a_SOURCES += builtin_mixes.c
CLEANFILES += builtin_mixes.c
EXTRA_DIST += $(BUILTIN_MIXES)

builtin_mixes.c: $(BUILTIN_MIXES) build-aux/embed mixes/local.mk
	$(AM_V_GEN)(cd $(srcdir) && $(SHELL) build-aux/embed builtin_mixes $(BUILTIN_MIXES)) >$@.tmp
	$(AM_V_at)mv $@.tmp $@

MIX_TESTS = tests/unit/test_mix_space tests/unit/test_mix_text tests/unit/test_mix_trace \
	tests/unit/test_patterns tests/unit/test_units
check_PROGRAMS += $(MIX_TESTS)
TESTS += $(MIX_TESTS)
MIX_SUPPORT = tests/unit/mix_support.c tests/unit/mix_support.h
tests_unit_test_mix_space_SOURCES = tests/unit/test_mix_space.c $(MIX_SUPPORT)
tests_unit_test_mix_text_SOURCES = tests/unit/test_mix_text.c $(MIX_SUPPORT) $(FAILING_ALLOC)
tests_unit_test_mix_text_LDFLAGS = $(FAILING_ALLOC_WRAP)
tests_unit_test_mix_trace_SOURCES = tests/unit/test_mix_trace.c $(MIX_SUPPORT) $(FAILING_ALLOC)
tests_unit_test_mix_trace_LDFLAGS = $(FAILING_ALLOC_WRAP)
tests_unit_test_patterns_SOURCES = tests/unit/test_patterns.c $(MIX_SUPPORT)

dist_man_MANS += docs/workset-mix.5
EXTRA_DIST += docs/mix.md tests/system/test_mix_files.py tests/system/test_mix_manual.py
TESTS += tests/system/test_mix_files.py tests/system/test_mix_manual.py
check_PROGRAMS += docs/mix_reference

# Run this after changing settings.c; test_mix_manual.py fails while a page is stale.
.PHONY: update-mix-keys
update-mix-keys: docs/mix_reference$(EXEEXT)
	docs/mix_reference markdown <$(srcdir)/docs/mix.md >keys.part && mv keys.part $(srcdir)/docs/mix.md
	docs/mix_reference man <$(srcdir)/docs/workset-mix.5 >keys.part && \
		mv keys.part $(srcdir)/docs/workset-mix.5
