/* Every RPC method of the daemon. */
#ifndef RPC_METHODS_H
#define RPC_METHODS_H

#include "net/method.h"

extern const struct method *const methods[]; /* ends with NULL */

/* All that `worksetd --query` does for the method `sql`. Gives the exit status. */
int sql_serve_query(const char *database);

#endif
