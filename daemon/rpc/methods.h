/* Every RPC method of the daemon. */
#ifndef RPC_METHODS_H
#define RPC_METHODS_H

#include "net/method.h"

extern const struct method *const methods[]; /* ends with NULL */

#endif
