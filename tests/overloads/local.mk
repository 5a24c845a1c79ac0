# make overloads [SEEDS="1 200"]: the default load control against its rivals; see docs/swapper.md.
check_PROGRAMS += tests/overloads/study
tests_overloads_study_SOURCES = tests/overloads/overload.c tests/overloads/overload.h \
	tests/overloads/study.c
tests_overloads_study_LDADD = $(ENGINE_LINK)
EXTRA_DIST += tests/overloads/summarise.py tests/system/test_overloads.py
TESTS += tests/system/test_overloads.py
CLEANFILES += overloads.tsv

SEEDS = 7001 7200
.PHONY: overloads
overloads: tests/overloads/study$(EXEEXT)
	seq $(SEEDS) | xargs -P "$$(getconf _NPROCESSORS_ONLN)" -I{} tests/overloads/study {} {} \
		>overloads.tsv
	$(PYTHON) $(srcdir)/tests/overloads/summarise.py <overloads.tsv
