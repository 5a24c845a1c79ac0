libengine_a_SOURCES += daemon/policy/aging.c daemon/policy/arc.c daemon/policy/books.c \
	daemon/policy/books.h daemon/policy/choice.c daemon/policy/clock.c daemon/policy/clock_ring.h \
	daemon/policy/enhanced_clock.c daemon/policy/fifo.c daemon/policy/ghosts.c \
	daemon/policy/ghosts.h daemon/policy/heap.c daemon/policy/heap.h daemon/policy/lfu.c \
	daemon/policy/lifo.c daemon/policy/lirs.c daemon/policy/list.h daemon/policy/lru.c \
	daemon/policy/mru.c daemon/policy/nru.c daemon/policy/nth_chance.c daemon/policy/opt.c \
	daemon/policy/pff.c daemon/policy/policy.h daemon/policy/queue.c daemon/policy/queue.h \
	daemon/policy/random.c daemon/policy/ranked.h daemon/policy/s3fifo.c \
	daemon/policy/second_chance_list.c daemon/policy/sieve.c daemon/policy/start.c \
	daemon/policy/table.c daemon/policy/ties.c daemon/policy/ties.h daemon/policy/timed_list.h \
	daemon/policy/two_list.c daemon/policy/two_queues.h daemon/policy/view.c daemon/policy/view.h \
	daemon/policy/vmin.c daemon/policy/ws.c daemon/policy/wsclock.c

check_PROGRAMS += tests/unit/test_policy_table tests/unit/test_policy_pools
TESTS += tests/unit/test_policy_table tests/unit/test_policy_pools
tests_unit_test_policy_pools_SOURCES = tests/unit/test_policy_pools.c tests/unit/policy_rig.c \
	tests/unit/policy_rig.h
if LINKER_WRAP
tests_unit_test_policy_pools_LDFLAGS = $(AM_LDFLAGS) -Wl,--wrap=array_grow
endif

check_PROGRAMS += tests/unit/test_policy_replay
TESTS += tests/unit/test_policy_replay
tests_unit_test_policy_replay_SOURCES = tests/unit/test_policy_replay.c tests/unit/policy_model.c \
	tests/unit/policy_model.h tests/unit/policy_model_queues.c

TESTS += tests/system/test_policy_peer.py
EXTRA_DIST += tests/system/test_policy_peer.py docs/policies.md
