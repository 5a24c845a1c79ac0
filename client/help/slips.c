#include "client/help/slips.h"

#include "base/ascii.h"
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* Words that are no misspelling, but what another program or a book would call the thing. */
static const struct other_word {
    const char *command; /* that has the words as options; NULL if they were typed as a command */
    const char *words;   /* parted by blanks */
    const char *hint;
} other_words[] = {
    {NULL, "simulate sim start thrash", "a mix is run as in 'workset run thrash'"},
    {NULL, "fifo lru opt optimal clock faults belady",
     "a policy is tried as in 'workset replay --refs 1 2 3 1 --policy lru --frames 2 --steps'"},
    {NULL, "eat emat amat tlb calc", "the arithmetic is in 'workset access-time' and 'table-size'"},
    {NULL, "pmt mbt fmt", "see 'workset tables' for a live run, or 'workset jobs' for an exercise"},
    {NULL, "ls list status", "'workset runs' lists the runs, and 'workset mixes' the mixes"},
    {NULL, "exercise exercises exam homework", "'workset quiz' makes exercises"},
    {NULL, "plot chart graph", "'workset report' and 'workset curve' draw charts"},
    {"translate", "binary hex bin",
     "every answer has the bits and the hexadecimal. To type in them, use 0b and 0x, or --radix"},
    {"translate", "offset-bits", "give --page-size, or every field's bits, as in --levels 4/12"},
    {"access-time", "hit-ratio hit-rate hits tlb", "a TLB has --tlb-hit and --tlb-time"},
    {"access-time", "eat emat target", "did you mean '--effective'?"},
    {"jobs", "blocks", "did you mean '--frames'?"},
    {"predict", "memory mem size", "did you mean '--limit'?"},
    {"predict", "no-swap", "did you mean '--swap none'?"},
    {"replay", "algorithm algo alg", "did you mean '--policy'?"},
    {"replay", "string references sequence pages", "did you mean '--refs'?"},
    {"replay", "window", "a window belongs to its policy, as in --policy ws:window=4"},
};

static const char *hint_for(const char *command, const char *word)
{
    size_t length = strlen(word);
    for (size_t i = 0; i < COUNT_OF(other_words); i++) {
        const struct other_word *other = &other_words[i];
        if (command && other->command ? strcmp(command, other->command) != 0
                                      : command != other->command)
            continue;
        for (const char *at = other->words; *at; at += strspn(at, " ")) {
            if (strcspn(at, " ") == length && strncasecmp(at, word, length) == 0)
                return other->hint;
            at += strcspn(at, " ");
        }
    }
    return NULL;
}

bool refuse_unknown_command(struct suggestion *near, struct error *err)
{
    const char *name = near->typed;
    const char *hint = hint_for(NULL, name);
    if (!hint && is_digit(*name))
        hint = "a reference string goes after 'workset replay --refs'";
    if (!hint && near->best)
        return error_input(err, "unknown command '%s'%s", name, suggestion_hint(near));
    if (access(name, F_OK) == 0)
        hint = "a mix file goes after 'workset run', and a trace after 'workset replay'";
    return error_input(err, "unknown command '%s'; %s", name,
                       hint ? hint : "'workset help' lists the commands");
}

static bool has_option(const struct command *command, const char *name)
{
    for (const struct option_spec *spec = command->options; spec && spec->name; spec++)
        if (strcmp(spec->name, name) == 0)
            return true;
    return false;
}

/* What goes before KEY=VALUE in this command; NULL if it changes no settings of a mix. */
static const char *way_to_set(const struct command *command, const char *value)
{
    if (has_option(command, "vary"))
        return strchr(value, ',') || strstr(value, "..") ? "--vary" : "--vary or --set";
    if (has_option(command, "set"))
        return "--set";
    return strcmp(command->name, "set") == 0 ? "workset set" : NULL;
}

bool refuse_unknown_option(const struct command *command, const char *dashes, const char *name,
                           const char *value, struct error *err)
{
    const struct option_spec *lists[] = {command ? command->options : NULL, global_options};
    struct suggestion near = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (const struct option_spec *spec = lists[i]; spec && spec->name; spec++)
            suggestion_offer(&near, spec->name);
    const char *hint = command ? hint_for(command->name, name) : NULL;
    const char *way = command && value && strlen(name) > 1 ? way_to_set(command, value) : NULL;
    if (hint)
        return error_input(err, "unknown option '%s%s'; %s", dashes, name, hint);
    if (way && near.best)
        return error_input(
            err,
            "unknown option '%s%s'; did you mean '--%s'? A mix's setting is changed with %s %s=%s",
            dashes, name, near.best, way, name, value);
    if (way)
        return error_input(err, "unknown option '%s%s'; a mix's setting is changed with %s %s=%s",
                           dashes, name, way, name, value);
    if (near.best)
        return error_input(err, "unknown option '%s%s'; did you mean '--%s'?", dashes, name,
                           near.best);
    if (!command)
        return error_input(err, "unknown option '%s%s'; a command's own options follow it", dashes,
                           name);
    return error_input(err, "unknown option '%s%s'; 'workset help %s' lists the options", dashes,
                       name, command->name);
}

bool refuse_extra_argument(const struct client *client, struct error *err)
{
    const struct command *command = client->command;
    const char *word = client->args[command->most];
    const char *way = strchr(word, '=') ? way_to_set(command, word) : NULL;
    if (way)
        return error_input(err, "unexpected argument '%s'; a mix's setting is changed with %s %s",
                           word, way, word);
    bool like_refs =
        has_option(command, "refs") && !option_given(client, "refs") && !strpbrk(word, "./");
    return error_input(err, "unexpected argument '%s'; %s takes %s%s", word, command->name,
                       command->arguments ? command->arguments : "no arguments",
                       like_refs ? ", or a reference string after --refs" : "");
}
