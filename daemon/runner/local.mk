libserver_a_SOURCES += \
	daemon/runner/driver.c daemon/runner/driver.h daemon/runner/progress.c \
	daemon/runner/rebuild.c daemon/runner/rebuild.h daemon/runner/recipe.c \
	daemon/runner/recipe.h daemon/runner/run.c daemon/runner/run.h daemon/runner/runs.c \
	daemon/runner/runs.h daemon/runner/sampler.c daemon/runner/sampler.h \
	daemon/runner/shard_lock.c daemon/runner/shard_lock.h daemon/runner/sim_lock.c \
	daemon/runner/sim_lock.h daemon/runner/steering.c daemon/runner/steering.h
