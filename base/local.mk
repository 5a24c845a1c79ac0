libbase_a_SOURCES += base/array.c base/array.h base/compiler.h base/embedded.h base/error.c \
	base/error.h base/rng.h base/suggest.c base/suggest.h base/utf8.c base/utf8.h
libbase_a_SOURCES += base/units.c base/units.h base/units_format.c base/units_list.c
libbase_a_SOURCES += base/ascii.h base/commas.c base/commas.h base/heap.h
