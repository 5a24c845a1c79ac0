libengine_a_SOURCES += daemon/swapper/balance.c daemon/swapper/config.h daemon/swapper/control.h \
	daemon/swapper/lending.c daemon/swapper/limit.c daemon/swapper/loading.c \
	daemon/swapper/measured.c daemon/swapper/need.c daemon/swapper/pure.c \
	daemon/swapper/swapper.c daemon/swapper/swapper.h daemon/swapper/turn.c \
	daemon/swapper/window.c daemon/swapper/working_set.c daemon/swapper/worth.c

check_PROGRAMS += tests/unit/test_sim_overloads
TESTS += tests/unit/test_sim_overloads
tests_unit_test_sim_overloads_SOURCES = tests/unit/test_sim_overloads.c $(SIMULATE)
