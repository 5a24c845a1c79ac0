workset_SOURCES += client/help/completion.c client/help/help.c client/help/help.h \
	client/help/reference.c client/help/slips.c client/help/slips.h

TESTS += tests/system/test_slips.py
EXTRA_DIST += tests/system/test_slips.py
