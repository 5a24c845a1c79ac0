/* Refusals of a command line that say what was probably meant. Each gives false. */
#ifndef CLIENT_SLIPS_H
#define CLIENT_SLIPS_H

#include "base/suggest.h"
#include "client/command.h"

/* `near` has been offered every command. */
bool refuse_unknown_command(struct suggestion *near, struct error *err);

/* `command` is NULL before one is named, and `value` when no word follows the option. */
bool refuse_unknown_option(const struct command *command, const char *dashes, const char *name,
                           const char *value, struct error *err);

bool refuse_extra_argument(const struct client *client, struct error *err);

#endif
