libengine_a_SOURCES += daemon/vm/linux/cache.c daemon/vm/linux/calls.c daemon/vm/linux/calls.h \
	daemon/vm/linux/kernel.h daemon/vm/linux/reclaim.c daemon/vm/linux/slots.c \
	daemon/vm/linux/slots.h daemon/vm/linux/swap.c daemon/vm/linux/tables.c
