workset_SOURCES += client/record/record.c client/record/record.h client/record/trouble.c \
	client/record/trouble.h client/record/valgrind.c client/record/valgrind.h
