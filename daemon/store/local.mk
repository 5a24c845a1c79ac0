libserver_a_SOURCES += \
	daemon/store/claim.c daemon/store/claim.h daemon/store/copier.c daemon/store/copier.h \
	daemon/store/curves.c daemon/store/curves.h daemon/store/foreign.c daemon/store/foreign.h \
	daemon/store/guard.c daemon/store/guard.h daemon/store/history.c daemon/store/history.h \
	daemon/store/journal.c daemon/store/journal.h daemon/store/merge.c daemon/store/merge.h \
	daemon/store/migrate.c daemon/store/migrate.h daemon/store/query.c daemon/store/query.h \
	daemon/store/recipes.c daemon/store/recipes.h daemon/store/remove.c daemon/store/remove.h \
	daemon/store/reserve.c daemon/store/reserve.h daemon/store/run_result.c \
	daemon/store/run_result.h daemon/store/store.c daemon/store/store.h daemon/store/studies.c \
	daemon/store/studies.h daemon/store/tables.c daemon/store/tables.h daemon/store/user_sql.c \
	daemon/store/user_sql.h daemon/store/predictions.c daemon/store/predictions.h \
	daemon/store/trace_facts.h
