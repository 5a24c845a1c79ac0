/*
 * A command is one file, cmd-NAME.c, with one descriptor, and one line in commands.def. Parsing,
 * help, the man page, docs/commands.md and bash completion all come from the descriptor.
 */
#ifndef CLIENT_COMMAND_H
#define CLIENT_COMMAND_H

#include "base/error.h"
#include "base/units.h"
#include <stddef.h>

#define ANY_NUMBER SIZE_MAX

/* What becomes of plain words that follow an option's value, as in `--frames 3 4`. */
enum more_words {
    MORE_NONE,  /* they are arguments */
    MORE_ITEMS, /* they join the value, after commas */
    MORE_WORDS, /* they join the value, after blanks */
    MORE_INPUT, /* the same, for an option that stands in place of the command's argument */
};

struct option_spec {
    const char *name;  /* without its dashes; NULL ends a list */
    const char *value; /* NULL for a flag. FILE, PATH and "one|two" tell completion what to offer */
    const char *help;  /* a phrase, with no full stop */
    char letter;       /* the short form, or 0 */
    bool repeats;      /* otherwise a second value is refused */
    const char *alias; /* another name, which `help` should mention; or NULL */
    enum more_words more;
};

enum command_group {
    GROUP_RUN,
    GROUP_INSPECT,
    GROUP_STEER,
    GROUP_TRACE,
    GROUP_TEACH,
    GROUP_STUDY,
    GROUP_DATA
};

enum {
    COMMAND_NO_DATA = 1, /* --json and --csv are refused */
    COMMAND_SHARED = 2,  /* needs a daemon that outlives the command: --standalone is refused */
    COMMAND_EXECS = 4,   /* options end at the first argument, as the rest is a command line */
};

struct client;

struct command {
    const char *name;
    enum command_group group;
    const char *summary;     /* a phrase of at most 64 columns, with no full stop */
    const char *arguments;   /* as "MIX [RUN]", or NULL. Completion knows MIX and "one|two" */
    size_t least, most;      /* arguments */
    const char *description; /* sentences; "\n" parts paragraphs, and `backquotes` mark code */
    const struct option_spec *options; /* may be NULL */
    const char *example;               /* whole command lines, parted by "\n" */
    unsigned flags;
    /* False with err->kind still ERROR_NONE ends the program quietly, with status 0. */
    bool (*run)(struct client *client, struct error *err);
};

extern const struct command *const commands[]; /* ends with NULL */
extern const struct option_spec global_options[];

const struct command *command_find(const char *name, struct error *err);

enum output_format { FORMAT_HUMAN, FORMAT_JSON, FORMAT_CSV };

struct given_option {
    const struct option_spec *spec;
    const char *value;
    char *joined;  /* holds `value` if it was typed as several words */
    bool by_alias; /* so that an error can name the option as it was typed */
};

/* One invocation. */
struct client {
    const struct command *command; /* NULL when none was named */
    char **args;                   /* ends with NULL */
    size_t arg_count;
    bool after_dashes; /* its first argument came after "--" */
    struct given_option *options;
    size_t option_count;
    enum output_format format;
    uint64_t pinned_run;     /* see call/subject.h */
    struct channel *channel; /* opened by the first call; see call/rpc.h */
};

bool client_parse(struct client *client, int argc, char **argv, struct error *err);
void client_release(struct client *client);

/* Options are named without dashes. Global ones are read in the same way. */
bool option_given(const struct client *client, const char *name);
const char *option_text(const struct client *client, const char *name); /* NULL when absent */
const char *option_nth(const struct client *client, const char *name, size_t index);

/* A size or a time, as `parse` reads it. `*value` is kept when the option is absent. */
bool option_parsed(const struct client *client, const char *name, number_parser *parse,
                   uint64_t *value, struct error *err);

/* A whole number, as parse_count reads it. `*value` is kept when the option is absent. */
bool option_number(const struct client *client, const char *name, uint64_t least, uint64_t most,
                   uint64_t *value, struct error *err);

/* The same for an argument, which errors call `what`. */
bool argument_number(const char *what, const char *text, uint64_t least, uint64_t most,
                     uint64_t *value, struct error *err);

/* Finds `text`, in either letter case, among `choices`, "one|two". */
bool argument_choice(const char *what, const char *text, const char *choices, size_t *index,
                     struct error *err);

#endif
