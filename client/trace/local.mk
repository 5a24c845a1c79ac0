workset_SOURCES += client/trace/trace_call.c client/trace/trace_call.h
