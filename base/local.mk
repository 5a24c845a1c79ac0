libbase_a_SOURCES += base/array.c base/array.h base/ascii.h base/commas.c base/commas.h \
	base/compiler.h base/embedded.h base/error.c base/error.h base/heap.h base/portable.c \
	base/portable.h base/real.c base/real.h base/rng.h base/suggest.c base/suggest.h \
	base/units.c base/units.h base/units_format.c base/units_list.c base/utf8.c base/utf8.h

BASE_TESTS = tests/unit/test_portable tests/unit/test_real
check_PROGRAMS += $(BASE_TESTS)
TESTS += $(BASE_TESTS)
