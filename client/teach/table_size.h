/* The sizes of page tables, as exercises ask for them. */
#ifndef CLIENT_TABLE_SIZE_H
#define CLIENT_TABLE_SIZE_H

#include "client/teach/numbers.h"
#include <jansson.h>

/* Sizes are in bytes. Each but the page size is 0 when it is not given. */
struct size_problem {
    uint64_t page_size, entry_size, flag_bits;
    uint64_t address_bits, program, memory, tlb_entries;
    struct fields fields;
};

/* Gives every figure that follows from those given, and adds the steps to `*working`. */
json_t *table_sizes(const struct size_problem *problem, json_t **working);

#endif
