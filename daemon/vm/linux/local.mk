libengine_a_SOURCES += daemon/vm/linux/cache.c daemon/vm/linux/calls.c daemon/vm/linux/calls.h \
	daemon/vm/linux/kernel.h daemon/vm/linux/reclaim.c daemon/vm/linux/slots.c \
	daemon/vm/linux/slots.h daemon/vm/linux/swap.c daemon/vm/linux/tables.c

check_PROGRAMS += tests/unit/test_sim_linux
TESTS += tests/unit/test_sim_linux
tests_unit_test_sim_linux_SOURCES = tests/unit/test_sim_linux.c $(SIMULATE) \
	tests/unit/mix_support.c tests/unit/mix_support.h
