workset_SOURCES += client/teach/access_time.c client/teach/access_time.h \
	client/teach/address_view.c client/teach/address_view.h client/teach/given_map.c \
	client/teach/given_map.h client/teach/jobs_view.c client/teach/jobs_view.h \
	client/teach/numbers.c client/teach/numbers.h \
	client/teach/table_size.c client/teach/table_size.h client/teach/translation.c \
	client/teach/translation.h client/teach/working.c client/teach/working.h

TEACH_TESTS = tests/system/test_arithmetic.py tests/system/test_jobs.py \
	tests/system/test_teaching.py tests/system/test_translate.py
TESTS += $(TEACH_TESTS)
EXTRA_DIST += $(TEACH_TESTS)

include client/teach/quiz/local.mk
