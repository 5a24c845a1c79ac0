# Compiles for other hosts, and runs the engine as built for them: see check.sh.
EXTRA_PROGRAMS += tests/cross/numbers
tests_cross_numbers_LDADD = $(ENGINE_LINK)
CLEANFILES += tests/cross/numbers$(EXEEXT)
EXTRA_DIST += tests/cross/check.sh tests/cross/libbsd.c

.PHONY: check-musl check-arm64
check-musl check-arm64: tests/cross/numbers$(EXEEXT)
	$(SHELL) $(srcdir)/tests/cross/check.sh $$(echo $@ | cut -d- -f2) $(srcdir)
