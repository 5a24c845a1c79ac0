#include "random_mix.h"

#include "policy/policy.h"
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static char text[8192];
static struct rng rng;
static unsigned long long page_size;

static unsigned between(unsigned least, unsigned most)
{
    return least + (unsigned)rng_below(&rng, most - least + 1);
}

static bool one_in(unsigned n)
{
    return between(1, n) == 1;
}

static void put(const char *format, ...) PRINTF_LIKE(1, 2);
static void put(const char *format, ...)
{
    size_t length = strlen(text);
    va_list args;
    va_start(args, format);
    vsnprintf(text + length, sizeof text - length, format, args);
    va_end(args);
}

static void put_one_of(const char *key, const char *const *values, size_t count)
{
    put("%s = %s\n", key, values[rng_below(&rng, count)]);
}

#define PICK(key, ...)                                                                             \
    put_one_of(key, (const char *[]){__VA_ARGS__}, COUNT_OF(((const char *[]){__VA_ARGS__})))

static void put_policy(void)
{
    const char *names[64] = {"fifo"};
    size_t count = 0;
    for (const struct policy *const *policy = policies; *policy && count < COUNT_OF(names);
         policy++)
        if (!((*policy)->flags & (POLICY_FUTURE | POLICY_VARIABLE)))
            names[count++] = (*policy)->name;
    put_one_of("policy", names, count);
}

static void put_hardware(void)
{
    PICK("page-table", "direct", "linear", "multilevel", "hashed", "inverted");
    PICK("bits", "hardware", "emulated-dirty", "emulated");
    if (one_in(3))
        return;
    put("tlb = 8\n");
    PICK("tlb-ways", "1", "2", "full");
    PICK("tlb2", "0", "12");
    PICK("tlb-switch", "flush", "tagged");
    PICK("tlb-refill", "hardware", "trap");
}

static void put_system(bool pure)
{
    unsigned frames = pure ? between(130, 300) : one_in(4) ? between(1, 6) : between(7, 90);
    put("[system]\nframes = %u\nseed = %u\n", frames, between(0, 1000));
    put_policy();
    page_size = (unsigned long long[]){256, 4096, 1 << 30}[rng_below(&rng, 3)];
    put("page-size = %llu\n", page_size);
    PICK("scope", "global", "process", "job");
    PICK("allocation", "equal", "proportional", "priority", "working-set", "pff");
    PICK("load-control", "none", "working-set", "working-set", "free-memory", "l=s", "half-busy");
    PICK("access-time", "200ns", "1us", "70us", "3ms");
    PICK("disk-time", "0", "1us", "30us", "8ms");
    PICK("disk-transfer", "0", "1us", "30us");
    PICK("disk-distribution", "fixed", "exponential");
    PICK("quantum", "200ns", "20us", "1ms", "50ms");
    PICK("window", "20us", "200us", "20ms", "auto");
    PICK("pff-interval", "5us", "1ms");
    PICK("turn", "auto", "500us", "10ms");
    PICK("prepage", "yes", "no");
    PICK("read-ahead", "0", "0", "1", "8");
    PICK("exact-working-set", "no", "no", "no", "yes");
    PICK("swap", "unlimited", "unlimited", "unlimited", "30");
    if (pure)
        put("paging = pure\n");
    if (frames > 12 && one_in(3))
        put("free-pool = %u\n", between(1, 4));
    if (frames > 12 && one_in(4))
        put("os-frames = %u\n", between(1, 3));
    if (one_in(4)) {
        PICK("trap-time", "0", "3us");
        PICK("switch-time", "0", "5us");
        PICK("scan-time", "0", "10ns");
        PICK("walk-time", "0", "50ns");
    }
    if (one_in(2))
        put_hardware();
}

static void put_linux(void)
{
    PICK("reclaim", "classic", "mglru");
    PICK("swap-device", "disk", "disk", "zram");
    PICK("swappiness", "0", "60", "60", "200");
    PICK("page-cluster", "0", "3", "3");
    PICK("file-read-ahead", "0", "128K", "16M");
    PICK("zram-ratio", "free", "2", "3");
}

static void put_usage(unsigned most_pages, bool writes)
{
    put("pages = %u\n", between(1, most_pages));
    PICK("pattern", "uniform", "loop", "zipf", "hot-cold");
    if (writes)
        PICK("writes", "0", "0.05", "0.5", "1");
}

static void put_regions(unsigned kind)
{
    static const char *const types[] = {"code",  "data",        "heap",
                                        "stack", "shared-file", "private-file"};
    unsigned chosen = between(1, 63);
    for (unsigned type = 0; type < COUNT_OF(types); type++) {
        if (!(chosen >> type & 1))
            continue;
        put("[region p%u.%s]\n", kind, types[type]);
        put_usage(20, type > 0 || one_in(20));
        if (type >= 4)
            PICK("file", "a", "b");
        if (one_in(40))
            put("reach = 21\n");
    }
}

static void put_process(unsigned kind, unsigned kinds, bool limited)
{
    bool forked = kind > 0 && one_in(2);
    put("[process p%u]\ncount = %u\nreferences = %u\npriority = %u\n", kind, between(1, 3),
        between(1, 900), between(1, 5));
    PICK("job", "red", "blue");
    if (limited && one_in(2))
        put("memory-limit = %llu\n", between(16, 70) * page_size);
    if (one_in(2))
        put("burst = %uus\nsleep = %uus\n", between(1, 300), one_in(2) ? between(1, 500) : 50000);
    if (one_in(6))
        put("frames = %u\n", between(1, 30));
    if (one_in(6))
        put("request-ahead = %u\n", between(1, 40));
    if (kind + 1 < kinds && one_in(5))
        put("exec = p%u\nexec-after = %u\n", kinds - 1, between(0, 1));
    if (forked && kind + 1 < kinds) {
        put("parent = p%u\nfork-after = %u\nfork-every = %u\n", between(0, kind - 1),
            between(0, 200), between(0, 100));
        return;
    }
    PICK("start", "0", "0", "300us");
    PICK("program", "x", "y");
    if (one_in(3))
        put_usage(100, true);
    else
        put_regions(kind);
}

const char *random_mix(uint64_t seed)
{
    rng.state = rng_derive(seed, 0);
    text[0] = '\0';
    bool pure = one_in(10);
    bool as_linux = !pure && seed % 3 == 2;
    put_system(pure);
    if (as_linux)
        put_linux();
    unsigned kinds = between(1, 4);
    for (unsigned kind = 0; kind < kinds; kind++)
        put_process(kind, kinds, as_linux && kind == 0);
    return text;
}
