/* The swapper's settings: what an operator could set in a kernel. Times are in nanoseconds. */
#ifndef SWAPPER_CONFIG_H
#define SWAPPER_CONFIG_H

#include <stdbool.h>
#include <stdint.h>

enum load_control {
    LOAD_NONE,
    LOAD_WORKING_SET,
    LOAD_FREE_MEMORY,
    LOAD_L_EQUALS_S,
    LOAD_HALF_BUSY,
};

/* Where `window = auto` starts, and the least that it gets. */
#define FIRST_WINDOW 20000000ULL

struct swapper_config {
    enum load_control control;
    bool pure;        /* pure paging, which overrules `control` */
    bool auto_window; /* and with it a measured limit, in place of the size of memory */
    bool prepage;
    uint64_t turn, min_free; /* 0 for auto */
    uint64_t quantum, access_time;
};

#endif
