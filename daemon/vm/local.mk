libengine_a_SOURCES += daemon/vm/player_inside.h daemon/vm/player_watch.c
libengine_a_SOURCES += daemon/vm/access.c daemon/vm/check.c daemon/vm/config.h \
	daemon/vm/counters.c daemon/vm/counters.h daemon/vm/fast_fault.c daemon/vm/fast_fault.h \
	daemon/vm/fault.c daemon/vm/fault.h daemon/vm/fmt.c daemon/vm/fmt.h daemon/vm/hits.h \
	daemon/vm/machine.c daemon/vm/machine.h daemon/vm/mapping.c daemon/vm/mapping.h \
	daemon/vm/mbt.c daemon/vm/mbt.h daemon/vm/owners.h daemon/vm/page_hash.h daemon/vm/pager.c \
	daemon/vm/pager.h daemon/vm/player.c daemon/vm/player.h \
	daemon/vm/player_inside.h daemon/vm/player_watch.c daemon/vm/pmt.c daemon/vm/pmt.h \
	daemon/vm/pools.c daemon/vm/pools.h daemon/vm/share.c daemon/vm/share.h daemon/vm/space.c \
	daemon/vm/space.h daemon/vm/swapping.c daemon/vm/swapping.h daemon/vm/verify.c \
	daemon/vm/verify.h daemon/vm/vm.c daemon/vm/vm.h daemon/vm/wset.c daemon/vm/wset.h

include daemon/policy/linux/local.mk
include daemon/vm/linux/local.mk
libengine_a_SOURCES += daemon/vm/jobs.c daemon/vm/jobs.h
