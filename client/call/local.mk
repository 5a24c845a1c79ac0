workset_SOURCES += client/call/field.c client/call/field.h client/call/interrupt.c \
	client/call/interrupt.h client/call/rpc.c client/call/rpc.h client/call/subject.c \
	client/call/subject.h
