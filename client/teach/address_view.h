/* The lines of a translation's working that show an address: its sum, its bits and its walk. */
#ifndef CLIENT_ADDRESS_VIEW_H
#define CLIENT_ADDRESS_VIEW_H

#include "client/teach/translation.h"

/* An address as a page or frame and an offset; in bits too, if the page size is a power of two. */
void show_virtual(const struct address_map *map, uint64_t address, json_t **working);
void show_physical(json_t **working, uint64_t physical, uint64_t page_size);

/* An address in bits and hexadecimal: cut into named fields, or not cut. */
void draw_levels(json_t **working, const struct fields *widths, bool segmented, uint64_t address);
void draw_whole(json_t **working, uint64_t address);

/* One memory access of a walk, drawn under the one that led to it. `depth` counts from 0. */
void show_access(json_t **working, size_t depth, const char *place, const char *holds);

/* The whole working for an answer of the method `translate`. */
void explain_live_translation(const json_t *answer, json_t **working);

#endif
