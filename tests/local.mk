# Checks of the project as a whole. Each folder's local.mk registers that folder's own tests.

EXTRA_DIST += .ci/run .clang-format .clang-tidy .flake8 build-aux/layers build-aux/lint \
	build-aux/run-test tests/install.sh

PROJECT_TESTS = tests/system/test_bootstrap.py tests/system/test_checks.py \
	tests/system/test_slurm.py tests/system/test_spellings.py tests/system/test_tutorial.py
EXTRA_DIST += $(PROJECT_TESTS)
TESTS += $(PROJECT_TESTS)

# A unit test that lists these fails the Nth allocation: see tests/unit/failing_alloc.h.
FAILING_ALLOC = tests/unit/failing_alloc.c tests/unit/failing_alloc.h
FAILING_ALLOC_WRAP = $(AM_LDFLAGS)
if LINKER_WRAP
FAILING_ALLOC_WRAP += -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=reallocarray,--wrap=strdup
endif

LINT_CHECKS = lint-layers lint-engine lint-portable lint-format lint-types lint-shell lint-python \
	lint-man lint-tidy
.PHONY: lint $(LINT_CHECKS)
lint: $(LINT_CHECKS) lint-recorder
lint-engine lint-portable: $(noinst_LIBRARIES)
lint-man: client/workset.1
$(LINT_CHECKS): config.h $(BUILT_SOURCES)
	$(AM_V_GEN)CC='$(CC)' ENGINE_SOURCES='$(libengine_a_SOURCES) $(libbase_a_SOURCES)' \
		$(SHELL) $(srcdir)/build-aux/lint $$(echo $@ | cut -d- -f2) $(srcdir) \
		$(DEFS) -I. $(AM_CPPFLAGS) $(CPPFLAGS) $(AM_CFLAGS)

# libFuzzer programs, built with clang in a tree of their own: run fuzz/mix, fuzz/trace or
# fuzz/protocol on a folder of inputs.
FUZZERS = fuzz/mix fuzz/trace fuzz/protocol
FUZZ_CC = clang
FUZZ_CFLAGS = -O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all
EXTRA_DIST += tests/fuzz/mix.c tests/fuzz/protocol.c tests/fuzz/trace.c
.PHONY: fuzz
fuzz:
	$(MKDIR_P) fuzz
	test -e fuzz/Makefile || \
		(cd fuzz && $(abs_srcdir)/configure -q CC='$(FUZZ_CC)' CFLAGS='$(FUZZ_CFLAGS)')
	cd fuzz && $(MAKE) $(AM_MAKEFLAGS) fuzzers FUZZERS='$(FUZZERS)'

.PHONY: fuzzers
fuzzers: $(noinst_LIBRARIES)
	for name in $(FUZZERS); do \
		$(COMPILE) -fsanitize=fuzzer -o ../$$name $(srcdir)/tests/$$name.c $(SERVER_LINK) $(LIBS) \
		|| exit; done

clean-local:
	rm -rf cross deb fuzz kernel-work

# Installs from the tarball, deletes the sources, and uses what was installed.
.PHONY: check-install
check-install: dist
	$(SHELL) $(srcdir)/tests/install.sh $(distdir).tar.gz $(srcdir)

# The tests of what runs on several threads, for a build with ThreadSanitizer.
THREADED_TESTS = compare|daemon|merge|portable|server|steering|trace_stream
.PHONY: check-daemon
check-daemon:
	tests=$$(printf '%s\n' $(TESTS) | grep -E '$(THREADED_TESTS)'); \
	$(MAKE) $(AM_MAKEFLAGS) check TESTS="$$(echo $$tests)" \
		check_PROGRAMS="$$(echo "$$tests" | grep '^tests/unit/' | xargs)"
