libserver_a_SOURCES += daemon/plan/axes.c daemon/plan/axes.h daemon/plan/axis.c \
	daemon/plan/axis.h daemon/plan/baseline.c daemon/plan/baseline.h daemon/plan/fingerprint.c \
	daemon/plan/fingerprint.h daemon/plan/plan.c daemon/plan/plan.h daemon/plan/run_order.c \
	daemon/plan/run_order.h

MODEL_FILES = $(libbase_a_SOURCES) $(libengine_a_SOURCES)
nodist_libserver_a_SOURCES += model_version.c
CLEANFILES += model_version.c
model_version.c: $(MODEL_FILES) Makefile
	$(AM_V_GEN)sum=$$(cd $(srcdir) && cat $(MODEL_FILES) | cksum) && \
	printf 'const char model_version[] = "%s+%08x";\n' '$(VERSION)' "$${sum%% *}" >$@

STUDY_TESTS = tests/system/test_compare.py tests/system/test_merge.py tests/system/test_sweep.py
TESTS += $(STUDY_TESTS)
EXTRA_DIST += $(STUDY_TESTS) tests/system/check_slurm.py tests/system/study_support.py

# Not part of `make check`: it starts a one-node Slurm of its own, on loopback.
.PHONY: check-slurm
check-slurm: $(bin_PROGRAMS)
	$(AM_TESTS_ENVIRONMENT) $(PYTHON) $(srcdir)/tests/system/check_slurm.py
