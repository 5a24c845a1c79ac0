# make bench [CACHESIM=PATH] [BENCH="--quick zipf curve"]
BENCH_TOOLS = tests/bench/bare$(EXEEXT) tests/bench/inputs$(EXEEXT)
# `make check` builds them too, so that they keep up with the engine.
check_PROGRAMS += tests/bench/bare tests/bench/inputs
tests_bench_bare_LDADD = $(ENGINE_LINK)
tests_bench_inputs_LDADD = $(ENGINE_LINK)
EXTRA_DIST += tests/bench/bench.py tests/bench/rig.py tests/bench/rows.py
CLEANFILES += bench-data/*.oracleGeneral bench-data/*.txt bench-data/*.made bench-data/*.trace \
	bench-data/result/*

.PHONY: bench
bench: all $(BENCH_TOOLS)
	@$(AM_TESTS_ENVIRONMENT) $(PYTHON) $(srcdir)/tests/bench/bench.py $(BENCH)
