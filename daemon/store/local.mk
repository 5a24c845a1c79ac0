libserver_a_SOURCES += daemon/store/copier.c daemon/store/copier.h daemon/store/curves.c \
	daemon/store/curves.h daemon/store/foreign.c daemon/store/foreign.h daemon/store/guard.c \
	daemon/store/guard.h daemon/store/history.c daemon/store/history.h daemon/store/merge.c \
	daemon/store/merge.h daemon/store/migrate.c daemon/store/migrate.h daemon/store/query.c \
	daemon/store/query.h daemon/store/run_result.c daemon/store/run_result.h daemon/store/store.c \
	daemon/store/store.h daemon/store/studies.c daemon/store/studies.h
