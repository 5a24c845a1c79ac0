libengine_a_SOURCES += daemon/sched/advance.c daemon/sched/cpu.c daemon/sched/cpu.h \
	daemon/sched/inspect.c daemon/sched/inspect.h daemon/sched/log.c daemon/sched/process.c \
	daemon/sched/process.h daemon/sched/sim.c daemon/sched/sim.h daemon/sched/status.c \
	daemon/sched/state.h daemon/sched/tables.c daemon/sched/timers.c daemon/sched/timers.h \
	daemon/sched/verdict.c daemon/sched/verdict.h daemon/sched/episodes.c daemon/sched/episodes.h \
	daemon/sched/response.c daemon/sched/response.h

ENGINE_TESTS = tests/unit/test_sim_thrashing tests/unit/test_sim_properties \
	tests/unit/test_sim_theory tests/unit/test_sim_swapper tests/unit/test_sim_mechanisms \
	tests/unit/test_vm_tables tests/unit/test_sim_summaries
check_PROGRAMS += $(ENGINE_TESTS)
TESTS += $(ENGINE_TESTS)
SIMULATE = tests/unit/simulate.c tests/unit/simulate.h
tests_unit_test_sim_thrashing_SOURCES = tests/unit/test_sim_thrashing.c $(SIMULATE)
tests_unit_test_sim_summaries_SOURCES = tests/unit/test_sim_summaries.c $(SIMULATE)
tests_unit_test_sim_theory_SOURCES = tests/unit/test_sim_theory.c $(SIMULATE)
tests_unit_test_sim_swapper_SOURCES = tests/unit/test_sim_swapper.c $(SIMULATE)
tests_unit_test_sim_mechanisms_SOURCES = tests/unit/test_sim_mechanisms.c $(SIMULATE)
tests_unit_test_sim_properties_SOURCES = tests/unit/test_sim_properties.c $(SIMULATE) \
	tests/unit/random_mix.c tests/unit/random_mix.h
tests_unit_test_sim_properties_LDFLAGS = $(AM_LDFLAGS) -Wl,--wrap=backing_write

check_PROGRAMS += tests/unit/test_sim_allocation tests/unit/test_sim_inspect
TESTS += tests/unit/test_sim_allocation tests/unit/test_sim_inspect tests/system/test_timed_model.py
EXTRA_DIST += tests/system/test_timed_model.py
tests_unit_test_sim_allocation_SOURCES = tests/unit/test_sim_allocation.c $(SIMULATE) \
	$(FAILING_ALLOC) tests/unit/random_mix.c tests/unit/random_mix.h
tests_unit_test_sim_allocation_LDFLAGS = $(FAILING_ALLOC_WRAP)
tests_unit_test_sim_inspect_SOURCES = tests/unit/test_sim_inspect.c $(SIMULATE) \
	tests/unit/random_mix.c tests/unit/random_mix.h
