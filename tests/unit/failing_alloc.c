#include "tests/unit/failing_alloc.h"

#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stddef.h>

#include <cmocka.h>

static atomic_long countdown;
static atomic_bool failed;

void fail_allocation(unsigned long nth)
{
#ifndef HAVE_LINKER_WRAP
    if (nth > 0) {
        print_message("the linker has no --wrap\n");
        skip();
    }
#endif
    failed = false;
    countdown = (long)nth;
}

bool allocation_failed(void)
{
    countdown = 0;
    return failed;
}

#ifdef HAVE_LINKER_WRAP

static bool fails_now(void)
{
    if (countdown <= 0 || atomic_fetch_sub(&countdown, 1) != 1)
        return false;
    errno = ENOMEM;
    failed = true;
    return true;
}

#define WRAP(name, parameters, arguments)                                                          \
    void *__real_##name parameters;                                                                \
    void *__wrap_##name parameters                                                                 \
    {                                                                                              \
        return fails_now() ? NULL : __real_##name arguments;                                       \
    }

WRAP(malloc, (size_t size), (size))
WRAP(calloc, (size_t count, size_t size), (count, size))
WRAP(realloc, (void *old, size_t size), (old, size))
WRAP(reallocarray, (void *old, size_t count, size_t size), (old, count, size))
WRAP(strdup, (const char *text), (text))

#endif
