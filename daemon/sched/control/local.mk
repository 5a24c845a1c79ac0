libengine_a_SOURCES += daemon/sched/control/balance.c daemon/sched/control/balance.h \
	daemon/sched/control/control.c daemon/sched/control/control.h daemon/sched/control/measured.c \
	daemon/sched/control/pure.c daemon/sched/control/swapper.c daemon/sched/control/swapper.h \
	daemon/sched/control/working_set.c
