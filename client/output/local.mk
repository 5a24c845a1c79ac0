workset_SOURCES += client/output/chart.c client/output/chart.h client/output/outfile.c \
	client/output/outfile.h client/output/output.c client/output/output.h client/output/table.c \
	client/output/terminal.c client/output/terminal.h

check_PROGRAMS += tests/unit/test_output
TESTS += tests/unit/test_output
tests_unit_test_output_SOURCES = tests/unit/test_output.c client/call/field.c \
	client/output/output.c client/output/table.c client/output/terminal.c client/run/vmstat.c
tests_unit_test_output_LDADD = libbase.a $(JANSSON_LIBS) $(BSD_LIBS) $(CMOCKA_LIBS)
