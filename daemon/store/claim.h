/*
 * One daemon at a time holds a database. It keeps a lock on the note beside the file (see
 * proto/holder.h), and on a local disk that is all: the lock ends with the process.
 *
 * On a shared file system, locks may not reach from one host to another. There the note is a lease
 * as well. Its holder touches it every ten seconds, and others keep out until it has gone untouched
 * for two minutes. A holder that was frozen for so long may have been replaced, so it looks at the
 * note again before each write.
 */
#ifndef STORE_CLAIM_H
#define STORE_CLAIM_H

#include "base/error.h"

struct claim;

/*
 * Makes the database's file if it is missing. Refuses, untouched, one that is not Workset's or is
 * newer. `socket` may be NULL. Errors do not name the file.
 */
struct claim *claim_take(const char *database, const char *socket, struct error *err);

/* After SQLite has closed the database: closing any descriptor of a file drops SQLite's locks. */
void claim_release(struct claim *claim); /* takes NULL too */

/* Whether other hosts may reach the file. WORKSET_JOURNAL overrules what its file system says. */
bool claim_is_shared(const struct claim *claim);

/* Writes the note again. False if the disk has no room for it. */
bool claim_announce(struct claim *claim, const char *socket);

/* Fails if another daemon has taken over the lease. */
bool claim_check(const struct claim *claim, struct error *err);

#endif
