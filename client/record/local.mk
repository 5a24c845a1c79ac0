workset_SOURCES += client/record/record.c client/record/record.h client/record/trouble.c \
	client/record/trouble.h client/record/valgrind.c client/record/valgrind.h

nodist_workset_SOURCES += recorder_place.c
CLEANFILES += recorder_place.c
recorder_place.c: Makefile
	$(AM_V_GEN)printf 'const char recorder_folder[] = "%s", recorder_platform[] = "%s";\n' \
		'$(pkglibexecdir)' '$(VALGRIND_ARCH)-linux' >$@
