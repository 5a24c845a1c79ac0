/* The table of commands, and the options that all of them take. */
#include "client/command.h"

#include "client/help/slips.h"
#include <string.h>

#define COMMAND(name) extern const struct command cmd_##name;
#include "client/commands.def"
#undef COMMAND

#define COMMAND(name) &cmd_##name,
const struct command *const commands[] = {
#include "client/commands.def"
    NULL};

const struct option_spec global_options[] = {
    {.name = "json", .help = "print JSON and nothing else"},
    {.name = "csv", .help = "print CSV and nothing else"},
    {.name = "standalone",
     .help = "use a private daemon that ends with the command; it stores nothing unless `--db` is "
             "given"},
    {.name = "socket", .value = "PATH", .help = "the daemon's socket (`WORKSET_SOCKET`)"},
    {.name = "db", .value = "PATH", .help = "the database of runs (`WORKSET_DB`)"},
    {.name = "help", .letter = 'h', .help = "explain the command"},
    {.name = "version", .letter = 'V', .help = "print the version"},
    {0},
};

const struct command *command_find(const char *name, struct error *err)
{
    struct suggestion near = {.typed = name};
    for (const struct command *const *command = commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0)
            return *command;
        suggestion_offer(&near, (*command)->name);
    }
    refuse_unknown_command(&near, err);
    return NULL;
}
