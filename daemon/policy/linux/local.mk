libengine_a_SOURCES += daemon/policy/linux/classic.c daemon/policy/linux/mglru.c \
	daemon/policy/linux/reclaimer.c daemon/policy/linux/reclaimer.h
