libserver_a_SOURCES += daemon/rpc/curve.c daemon/rpc/daemon.c daemon/rpc/history.c \
	daemon/rpc/inspect.c daemon/rpc/lists.c daemon/rpc/merge.c daemon/rpc/methods.c \
	daemon/rpc/mix_source.c daemon/rpc/mix_source.h daemon/rpc/record.c daemon/rpc/replay.c \
	daemon/rpc/run.c daemon/rpc/sql.c daemon/rpc/steer.c daemon/rpc/steps_json.c \
	daemon/rpc/steps_json.h daemon/rpc/study.c daemon/rpc/study_call.h daemon/rpc/subject.c \
	daemon/rpc/subject.h daemon/rpc/sweep.c daemon/rpc/sweep_pool.c daemon/rpc/sweep_pool.h \
	daemon/rpc/trace_task.c daemon/rpc/trace_task.h
