/*
 * The command line, parsed by the descriptors. Options are never abbreviated.
 *
 * A list may be typed without quotes or commas: `--frames 3 4`. The words after such an option are
 * set aside until the whole line has been read. If the command then still lacks its argument, as in
 * `replay --policy lru fifo gcc.trace`, the likeliest of them is that, and the rest join their
 * lists.
 */
#include "client/command.h"

#include "base/suggest.h"
#include "base/units.h"
#include "client/help/slips.h"
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* A word that follows a list, and may belong to it. */
struct loose_word {
    char *text; /* NULL once it has been taken for the argument */
    struct given_option *list;
};

struct parser {
    struct client *client;
    char **next; /* the words not yet read; ends with NULL */
    struct error *err;
    const struct option_spec *assigning; /* the last option, if it takes KEY=VALUE repeatedly */
    struct given_option *list;           /* the last option, if more words may join it */
    struct loose_word *loose;
    size_t loose_count;
};

/* Finds an option by its name, or by its letter when `name` is NULL. */
static const struct option_spec *find_in(const struct option_spec *list, const char *name,
                                         char letter)
{
    for (; list && list->name; list++)
        if (name ? strcmp(list->name, name) == 0 || (list->alias && strcmp(list->alias, name) == 0)
                 : list->letter == letter)
            return list;
    return NULL;
}

static const struct option_spec *own_options(const struct client *client)
{
    return client->command ? client->command->options : NULL;
}

static const struct option_spec *find_option(const struct client *client, const char *name,
                                             char letter)
{
    const struct option_spec *spec = find_in(own_options(client), name, letter);
    return spec ? spec : find_in(global_options, name, letter);
}

static bool refuse_option(const struct parser *parser, const char *dashes, const char *name,
                          const char *value)
{
    if (!value && *parser->next && **parser->next != '-')
        value = *parser->next;
    return refuse_unknown_option(parser->client->command, dashes, name, value, parser->err);
}

/* Whether a value is a whole list by itself: "3 5 1" in quotes, or 3,5,1. */
static bool is_whole_list(const struct option_spec *spec, const char *value)
{
    size_t length = strlen(value);
    return spec->more != MORE_ITEMS && strpbrk(value, " ,") && value[length - 1] != ',';
}

/* Adds a word to an option's value, after `gap` unless one of the two has that mark already. */
static bool join(struct given_option *given, const char *gap, const char *word, struct error *err)
{
    size_t length = strlen(given->value);
    bool has_gap = length == 0 || given->value[length - 1] == *gap || *word == *gap;
    size_t size = length + strlen(word) + 2;
    char *joined = malloc(size);
    if (!joined)
        return error_memory(err);
    snprintf(joined, size, "%s%s%s", given->value, has_gap ? "" : gap, word);
    free(given->joined);
    given->value = given->joined = joined;
    return true;
}

/* A lone letter, or EB, could be a file or a hexadecimal number. */
static bool is_unit(const char *word)
{
    static const char *const units[] = {"bytes", "KB", "KiB", "MB", "MiB", "GB",
                                        "GiB",   "ns", "us",  "µs", "ms"};
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (strcasecmp(word, units[i]) == 0)
            return true;
    return false;
}

/* Mends a value that was typed with blanks in it: `--set frames = 100`, `--page-size 4 KB`. */
static bool complete_value(struct parser *parser, struct given_option *given)
{
    for (const char *word; (word = *parser->next) && *word != '-' && *given->value;
         parser->next++) {
        char last = given->value[strlen(given->value) - 1];
        bool key_alone =
            parser->assigning && (!strchr(given->value, '=') || (given->joined && last == '='));
        bool has_unit = parser->assigning || strstr("SIZE TIME", given->spec->value);
        if (!key_alone && !(has_unit && isdigit((unsigned char)last) && is_unit(word)))
            break;
        if (!join(given, key_alone ? "=" : " ", word, parser->err))
            return false;
    }
    return true;
}

/* `value` is the text joined to the option, or NULL. */
static bool take_option(struct parser *parser, const struct option_spec *spec, const char *value)
{
    struct client *client = parser->client;
    if (!spec->value && value)
        return error_input(parser->err, "--%s takes no value", spec->name);
    if (spec->value && !value && *parser->next && strncmp(*parser->next, "--", 2) != 0)
        value = *parser->next++;
    if (spec->value && !value)
        return error_input(parser->err, "--%s needs a value: %s", spec->name, spec->value);
    const char *earlier = spec->repeats ? NULL : option_text(client, spec->name);
    if (earlier && value && strcmp(earlier, value) != 0)
        return error_input(parser->err, "--%s is given twice, as '%s' and '%s'", spec->name,
                           earlier, value);
    parser->assigning = spec->repeats && spec->value && strchr(spec->value, '=') ? spec : NULL;
    bool may_go_on = spec->more && value && !earlier && !is_whole_list(spec, value);
    parser->list = may_go_on ? &client->options[client->option_count] : NULL;
    if (earlier)
        return true;
    struct given_option *given = &client->options[client->option_count++];
    *given = (struct given_option){spec, .value = value ? value : ""};
    return !spec->value || complete_value(parser, given);
}

static bool parse_long(struct parser *parser, const char *word)
{
    char name[80];
    size_t length = strcspn(word, "=");
    snprintf(name, sizeof name, "%.*s", (int)min_u64(length, sizeof name - 1), word);
    const struct option_spec *spec = find_option(parser->client, name, 0);
    if (!spec)
        return refuse_option(parser, "--", name, word[length] ? word + length + 1 : NULL);
    struct given_option *given = &parser->client->options[parser->client->option_count];
    bool ok = take_option(parser, spec, word[length] ? word + length + 1 : NULL);
    given->by_alias = strcmp(name, spec->name) != 0;
    return ok;
}

static bool parse_letters(struct parser *parser, const char *word)
{
    if (find_option(parser->client, word, 0))
        return refuse_option(parser, "-", word, NULL);
    for (const char *letter = word; *letter; letter++) {
        const struct option_spec *spec = find_option(parser->client, NULL, *letter);
        if (!spec)
            return refuse_option(parser, "-", word, NULL);
        if (spec->value)
            return take_option(parser, spec, letter[1] ? letter + 1 : NULL);
        if (!take_option(parser, spec, NULL))
            return false;
    }
    return true;
}

/* Whether a word that the command has no room for goes on with an option: "--set a=1 b=2". */
static bool continues_option(const struct parser *parser, const char *word)
{
    const struct client *client = parser->client;
    return parser->assigning && client->command && client->arg_count >= client->command->most &&
           strchr(word, '=');
}

static bool parse_words(struct parser *parser)
{
    struct client *client = parser->client;
    bool options_open = true;
    while (*parser->next) {
        char *word = *parser->next++;
        bool is_option =
            options_open && word[0] == '-' && word[1] && !isdigit((unsigned char)word[1]);
        if (is_option && strcmp(word, "--") == 0) {
            options_open = false;
            client->after_dashes = client->arg_count == 0;
            parser->list = NULL;
        } else if (is_option) {
            if (!(word[1] == '-' ? parse_long(parser, word + 2) : parse_letters(parser, word + 1)))
                return false;
        } else if (continues_option(parser, word)) {
            if (!take_option(parser, parser->assigning, word))
                return false;
        } else if (parser->list) {
            parser->loose[parser->loose_count++] = (struct loose_word){word, parser->list};
        } else if (client->command) {
            client->args[client->arg_count++] = word;
            options_open = options_open && !(client->command->flags & COMMAND_EXECS);
        } else if (strcmp(word, "version") == 0) {
            parse_long(parser, word);
        } else {
            client->command = command_find(word, parser->err);
            if (!client->command)
                return false;
        }
    }
    return true;
}

/* 2 for a word that names a file, 1 for one that looks as if it did, and else 0. */
static int likeness_to_a_file(const struct loose_word *loose)
{
    const char *word = loose->text;
    if (access(word, F_OK) == 0 ||
        (strcmp(word, "-") == 0 && loose->list->spec->more == MORE_ITEMS))
        return 2;
    return !isdigit((unsigned char)*word) && strpbrk(word, "./") && !strchr(word, '=');
}

static bool lacks_argument(const struct client *client)
{
    for (size_t i = 0; i < client->option_count; i++)
        if (client->options[i].spec->more == MORE_INPUT)
            return false;
    return client->arg_count == 0 && client->command->most > 0;
}

/*
 * The argument is the loose word that is most like a file; among equals, the last. One that is not
 * like a file is only taken from a list of items, for a command that must have an argument.
 */
static void recover_argument(struct parser *parser)
{
    struct client *client = parser->client;
    struct loose_word *best = parser->loose;
    for (size_t i = 1; i < parser->loose_count; i++)
        if (likeness_to_a_file(&parser->loose[i]) >= likeness_to_a_file(best))
            best = &parser->loose[i];
    if (likeness_to_a_file(best) ||
        (client->command->least && best->list->spec->more == MORE_ITEMS)) {
        client->args[client->arg_count++] = best->text;
        best->text = NULL;
    }
}

static bool place_loose_words(struct parser *parser)
{
    if (parser->loose_count > 0 && lacks_argument(parser->client))
        recover_argument(parser);
    for (struct loose_word *loose = parser->loose; loose < parser->loose + parser->loose_count;
         loose++) {
        const char *gap = loose->list->spec->more == MORE_ITEMS ? "," : " ";
        if (loose->text && !join(loose->list, gap, loose->text, parser->err))
            return false;
    }
    return true;
}

static bool check_use(const struct client *client, struct error *err)
{
    const struct command *command = client->command;
    const char *arguments = command->arguments ? command->arguments : "no arguments";
    if (client->arg_count < command->least)
        return error_input(err, "%s needs %s, as in: %.*s", command->name, arguments,
                           (int)strcspn(command->example, "\n"), command->example);
    if (client->arg_count > command->most)
        return refuse_extra_argument(client, err);
    if (option_given(client, "json") && option_given(client, "csv"))
        return error_input(err, "--json and --csv cannot be used together");
    if (client->format != FORMAT_HUMAN && command->flags & COMMAND_NO_DATA)
        return error_input(err, "%s has no JSON or CSV form", command->name);
    if (option_given(client, "standalone") && command->flags & COMMAND_SHARED)
        return error_input(err, "%s needs a daemon that is already running, so not --standalone",
                           command->name);
    return true;
}

bool client_parse(struct client *client, int argc, char **argv, struct error *err)
{
    size_t letters = 1; /* no fewer than the options, or the arguments and their NULL */
    for (int i = 1; i < argc; i++)
        letters += strlen(argv[i]) + 1;
    client->args = calloc(letters, sizeof *client->args);
    client->options = calloc(letters, sizeof *client->options);
    struct parser parser = {client, argv + (argc > 0), err,
                            .loose = calloc(letters, sizeof *parser.loose)};
    bool ok = (client->args && client->options && parser.loose) || error_memory(err);
    ok = ok && parse_words(&parser) && place_loose_words(&parser);
    free(parser.loose);
    if (!ok)
        return false;
    if (option_given(client, "json"))
        client->format = FORMAT_JSON;
    else if (option_given(client, "csv"))
        client->format = FORMAT_CSV;
    if (!client->command || option_given(client, "help") || option_given(client, "version"))
        return true;
    return check_use(client, err);
}

void client_release(struct client *client)
{
    for (size_t i = 0; i < client->option_count; i++)
        free(client->options[i].joined);
    free(client->args);
    free(client->options);
}

const char *option_nth(const struct client *client, const char *name, size_t index)
{
    for (size_t i = 0; i < client->option_count; i++)
        if (strcmp(client->options[i].spec->name, name) == 0 && index-- == 0)
            return client->options[i].value;
    return NULL;
}

const char *option_text(const struct client *client, const char *name)
{
    return option_nth(client, name, 0);
}

bool option_given(const struct client *client, const char *name)
{
    return option_text(client, name) != NULL;
}

static const char *name_as_typed(const struct client *client, const char *name)
{
    for (size_t i = 0; i < client->option_count; i++)
        if (client->options[i].by_alias && strcmp(client->options[i].spec->name, name) == 0)
            return client->options[i].spec->alias;
    return name;
}

bool option_number(const struct client *client, const char *name, uint64_t least, uint64_t most,
                   uint64_t *value, struct error *err)
{
    char what[80];
    const char *text = option_text(client, name);
    snprintf(what, sizeof what, "--%s", name_as_typed(client, name));
    return !text || argument_number(what, text, least, most, value, err);
}

bool option_parsed(const struct client *client, const char *name, number_parser *parse,
                   uint64_t *value, struct error *err)
{
    const char *text = option_text(client, name);
    if (!text || parse(text, value, err))
        return true;
    error_prefix(err, "--%s", name_as_typed(client, name));
    return false;
}

bool argument_number(const char *what, const char *text, uint64_t least, uint64_t most,
                     uint64_t *value, struct error *err)
{
    uint64_t number = 0;
    if (!parse_count(text, &number, err)) {
        error_prefix(err, "%s", what);
        return false;
    }
    if (number < least)
        return error_input(err, "%s: %s is below the least, %" PRIu64, what, text, least);
    if (number > most)
        return error_input(err, "%s: %s is above the limit, %" PRIu64, what, text, most);
    *value = number;
    return true;
}

bool argument_choice(const char *what, const char *text, const char *choices, size_t *index,
                     struct error *err)
{
    char words[256];
    char *rest = words;
    struct suggestion near = {.typed = text};
    snprintf(words, sizeof words, "%s", choices);
    for (*index = 0; rest; ++*index) {
        const char *word = strsep(&rest, "|");
        if (strcasecmp(word, text) == 0)
            return true;
        suggestion_offer(&near, word);
    }
    return error_input(err, "%s: '%s' is not one of %s%s", what, text, choices,
                       suggestion_hint(&near));
}
