# Studies of real programs: see docs/recording.md and docs/predict.md.
EXTRA_DIST += tests/kernel/cases.py tests/kernel/check.py tests/kernel/guest.py tests/kernel/init \
	tests/kernel/programs.py tests/kernel/recorder_bench.py tests/kernel/wake.c

# KERNEL_FLAGS may be "--only sort xz", or "--kept" to compare with the kept counts and boot nothing.
.PHONY: check-kernel bench-recorder
check-kernel: all
	$(PYTHON) -B $(srcdir)/tests/kernel/check.py . kernel-work $(KERNEL_FLAGS)

bench-recorder: all
	$(PYTHON) -B $(srcdir)/tests/kernel/recorder_bench.py . kernel-work/bench

TESTS += tests/kernel/test_kernel_counts.py
EXTRA_DIST += tests/kernel/test_kernel_counts.py tests/kernel/counts.csv
