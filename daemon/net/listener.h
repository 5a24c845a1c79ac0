/* The socket's file: one daemon at a time has it, and only its owner gets in. */
#ifndef NET_LISTENER_H
#define NET_LISTENER_H

#include "net/server.h"

struct listener;

/* Takes the lock beside the server's socket. `*taken` tells that another daemon holds it. */
struct listener *listener_claim(struct server *server, bool *taken, struct error *err);

/* Replaces a stale socket, and accepts clients. */
bool listener_start(struct listener *listener, struct error *err);

/* False once the socket's file has been removed or replaced. */
bool listener_reachable(const struct listener *listener);

/* Listens anew: at the first place if its folder is still there, or else at a spare one. */
bool listener_restart(struct listener *listener);

const char *listener_path(const struct listener *listener);

/* Removes the socket, but keeps the lock. */
void listener_stop(struct listener *listener);

/* Takes NULL too. */
void listener_release(struct listener *listener);

#endif
