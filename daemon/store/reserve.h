/*
 * Room on the disk that is held back for when it is full. SQLite needs some room even to open a
 * database, or to delete from it safely, so a file beside the database holds that much.
 */
#ifndef STORE_RESERVE_H
#define STORE_RESERVE_H

#include <stdbool.h>

/* Takes as much of it as the disk has. False only if that is not all. */
bool reserve_take(const char *database);

/* Gives it back to the disk. */
void reserve_release(const char *database);

bool reserve_exists(const char *database);

#endif
