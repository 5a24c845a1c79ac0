# make overloads [SEEDS="1 200"]: the default load control against its rivals; see docs/swapper.md.
check_PROGRAMS += tests/overloads/study
tests_overloads_study_SOURCES = tests/overloads/overload.c tests/overloads/overload.h \
	tests/overloads/study.c
tests_overloads_study_LDADD = $(ENGINE_LINK)
