/* The options of `translate` that give an exercise's page size and tables. */
#ifndef CLIENT_GIVEN_MAP_H
#define CLIENT_GIVEN_MAP_H

#include "client/teach/translation.h"

/* From --radix, or else 16 if some number can only be hexadecimal. Says so when it may surprise. */
bool choose_radix(const struct client *client, unsigned *radix, struct error *err);

/* A map with no page size and no segments stands for a live run. Free it after a failure too. */
bool given_map_read(const struct client *client, unsigned radix, struct address_map *map,
                    struct error *err);
void given_map_free(struct address_map *map);

#endif
