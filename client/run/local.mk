workset_SOURCES += client/run/steering.c client/run/steering.h client/run/summary.c \
	client/run/summary.h client/run/summary_request.c client/run/vmstat.c client/run/vmstat.h
