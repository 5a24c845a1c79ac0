/*
 * The text of a mix, into sections. A line is a [header], a KEY = VALUE (or KEY: VALUE), or a
 * comment. Indentation means nothing, and no value continues on the next line.
 */
#include "workload/document.h"

#include "base/suggest.h"
#include "trace/text.h"
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct reader {
    struct document *document;
    struct section *section;
    place_t number; /* of the line */
    struct error *err;
};

/* The length of the blank at `text`. Text copied from a web page brings odd ones. */
static size_t blank_at(const char *text)
{
    static const char *const blanks[] = {" ",      "\t",     "\f",     "\v",
                                         "\u00a0", "\u202f", "\u200b", "\ufeff"};
    for (size_t i = 0; i < COUNT_OF(blanks); i++)
        if (*text == *blanks[i] && strncmp(text, blanks[i], strlen(blanks[i])) == 0)
            return strlen(blanks[i]);
    return 0;
}

static char *skip_blanks(char *text)
{
    while (blank_at(text))
        text += blank_at(text);
    return text;
}

static char *trim(char *text)
{
    text = skip_blanks(text);
    char *end = text;
    for (char *at = text; *at; at = skip_blanks(at))
        end = ++at;
    *end = '\0';
    return text;
}

static bool only_comment(char *text)
{
    text = skip_blanks(text);
    return *text == '\0' || *text == '#' || *text == ';';
}

/* Strips quotes that enclose a whole value; a doubled one inside stands for itself. */
static bool unquote(char *value)
{
    char quote = *value;
    if (quote != '"' && quote != '\'')
        return false;
    char *end = value + 1;
    while (*end && (*end != quote || end[1] == quote))
        end += *end == quote ? 2 : 1;
    if (*end == '\0' || !only_comment(end + 1))
        return false;
    for (const char *at = value + 1; at < end; at += *at == quote ? 2 : 1)
        *value++ = *at;
    *value = '\0';
    return true;
}

/* In a name or a path, only a mark after a blank starts a comment. */
static char *bare_value(char *value, bool is_text)
{
    value = skip_blanks(value);
    if (unquote(value))
        return value;
    char *at = value;
    while (*at && !(only_comment(at) && (!is_text || at == value || blank_at(at))))
        at = blank_at(at) ? skip_blanks(at) : at + 1;
    *at = '\0';
    return value;
}

static bool check_name(enum section_type type, const char *name, struct error *err)
{
    const char *dot = type == IN_REGION ? strrchr(name, '.') : NULL;
    if (type == IN_REGION && (!dot || dot == name || dot[1] == '\0'))
        return error_input(err, "a region is named with its process: [region PROCESS.NAME]");
    if (*name == '\0')
        return error_input(err, "a process needs a name: [process NAME]");
    if (strlen(dot ? dot + 1 : name) > MAX_NAME || (dot && dot - name > MAX_NAME))
        return error_input(err, "the name is longer than the limit of %d bytes", MAX_NAME);
    return true;
}

static bool open_system(struct reader *reader, const char *name)
{
    reader->section = reader->document->sections[0];
    if (*name)
        return error_input(reader->err, "[system] takes no name");
    if (reader->section->place)
        return error_input(reader->err, "[system] is repeated; it began on line %d",
                           reader->section->place);
    reader->section->place = reader->number;
    return true;
}

static bool open_named(struct reader *reader, enum section_type type, const char *name)
{
    if (!check_name(type, name, reader->err))
        return false;
    const struct section *twin = document_find(reader->document, name);
    if (twin)
        return error_input(reader->err, "the section '%s' is repeated; it began on line %d", name,
                           twin->place);
    if (reader->document->section_count == MAX_SECTIONS)
        return error_input(reader->err, "more sections than the limit of %d", MAX_SECTIONS);
    reader->section = document_add(reader->document, type, name, reader->number, reader->err);
    return reader->section != NULL;
}

static bool read_header(struct reader *reader, char *line)
{
    char *end = strchr(line, ']');
    while (end && !only_comment(end + 1))
        end = strchr(end + 1, ']');
    if (!end)
        return error_input(reader->err, "'%.64s': a section's header must end with ]", line);
    *end = '\0';
    char *word = trim(line + 1);
    char *word_end = word;
    while (*word_end && !blank_at(word_end))
        word_end++;
    const char *name = skip_blanks(word_end);
    *word_end = '\0';

    static const char *const words[] = {"system", "process", "region"};
    struct suggestion suggestion = {.typed = word};
    for (unsigned i = 0; i < COUNT_OF(words); i++) {
        if (strcasecmp(word, words[i]) == 0)
            return i == 0 ? open_system(reader, name) : open_named(reader, 1U << i, name);
        suggestion_offer(&suggestion, words[i]);
    }
    return error_input(reader->err,
                       "unknown section '%.64s': a mix has [system], [process NAME] and [region "
                       "PROCESS.NAME]%s",
                       word, suggestion_hint(&suggestion));
}

static bool read_pair(struct reader *reader, char *key, char *value)
{
    if (!reader->section)
        return error_input(reader->err, "'%.64s' comes before any section; begin with [system]",
                           key);
    const struct setting *setting = setting_lookup(reader->section->type, key, reader->err);
    return setting &&
           section_set(reader->section, setting, bare_value(value, setting_is_text(setting)),
                       reader->number, reader->err);
}

static bool read_line(struct reader *reader, char *line)
{
    if (only_comment(line))
        return true;
    if (strlen(line) > MAX_MIX_LINE)
        return error_input(reader->err, "the line is longer than the limit of %d bytes",
                           MAX_MIX_LINE);
    line = trim(line);
    if (*line == '[')
        return read_header(reader, line);
    char *separator = line + strcspn(line, "=:;");
    if (*separator != '=' && *separator != ':')
        return error_input(reader->err, "'%.64s' is not KEY = VALUE, a [section] or a # comment",
                           line);
    *separator = '\0';
    return read_pair(reader, trim(line), separator + 1);
}

bool read_sections(struct document *document, struct error *err)
{
    const struct mix_input *input = document->input;
    if (input->size > MAX_MIX_BYTES)
        return refuse_at(document, 0, err, "larger than the limit of %d MiB for a mix",
                         MAX_MIX_BYTES >> 20);
    if (!document_add(document, IN_SYSTEM, "", 0, err))
        return false;
    char *text = text_clean(input->text, input->size, err);
    if (!text)
        return document_blame(document, 0, err);
    struct reader reader = {.document = document, .err = err};
    bool ok = true;
    for (char *rest = text; ok && rest;) {
        reader.number++;
        ok = read_line(&reader, strsep(&rest, "\n"));
    }
    free(text);
    return ok || document_blame(document, reader.number, err);
}
