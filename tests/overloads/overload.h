/* Random mixes that need more memory than they have. */
#ifndef TESTS_OVERLOAD_H
#define TESTS_OVERLOAD_H

#include <stdint.h>

/* The text of that seed's mix, whose first line describes it. Free it. */
char *overload_text(uint64_t seed);

#endif
