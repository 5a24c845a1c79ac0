#include "trace/preview.h"

#include <bsd/string.h>
#include <inttypes.h>

/* Padding would leave little room for the cells. */
static void quote_squeezed(char *out, size_t size, const struct line *line)
{
    char text[2 * QUOTED_BYTES];
    size_t length = 0;
    for (const char *at = line->start; at < line->end && length < sizeof text; at++)
        if (*at != ' ' || (length > 0 && text[length - 1] != ' '))
            text[length++] = *at;
    quote_text(out, size, text, length);
}

static bool note_record(const struct parser *parser, const struct access *access,
                        struct trace_record *record)
{
    *record = (struct trace_record){.line = parser->lines.number,
                                    .pid = access->pid,
                                    .write = access->write,
                                    .address = access->place};
    quote_squeezed(record->text, sizeof record->text, &parser->lines.line);
    if (access->name.text)
        quote_text(record->name, sizeof record->name, access->name.text, access->name.length);
    return !access_pages(parser, access, &record->page, &record->pages);
}

bool preview_records(struct parser *parser, struct trace_record *records, size_t *count,
                     struct error *err)
{
    const struct trace_format *format = parser->format;
    const size_t room = *count;
    struct parser copy;
    struct stream view;
    struct error met_again_later;
    *count = 0;
    if (!parser_sample(parser, &copy, &view, err))
        return false;
    struct line *line = &copy.lines.line;
    for (bool open = false;
         *count < room && (open || (lines_next(&copy.lines, &met_again_later) && line->start));) {
        struct access access = {0};
        while (!format->parse(&copy, line, &access))
            if (!line->goes_on || !lines_extend(&copy.lines, &met_again_later))
                return true;
        if (access.found && !note_record(&copy, &access, &records[*count]))
            return true;
        *count += access.found;
        open = access.more || (format->list && line->at < line->end);
    }
    return true;
}

static void add_place(const struct parser *parser, const struct trace_record *record, char *out,
                      size_t size)
{
    size_t used = strlen(out);
    if (*record->name)
        snprintf(out + used, size - used, " %s", record->name);
    else if (parser->addresses)
        snprintf(out + used, size - used, " 0x%" PRIx64, record->address);
    else
        snprintf(out + used, size - used, " %" PRIu64, record->page);
}

bool preview_first_line(struct parser *parser, char *out, size_t size, struct error *err)
{
    struct trace_record records[7];
    size_t count = COUNT_OF(records);
    out[0] = '\0';
    if (!preview_records(parser, records, &count, err))
        return false;
    while (count > 1 && records[count - 1].line != records[0].line)
        count--;
    if (count == 0)
        return true;
    char process[48] = "";
    if (parser->pids)
        snprintf(process, sizeof process, " by process %" PRIu64, records[0].pid);
    snprintf(out, size, "Line %" PRIu64 ", \"%s\", is read as %s%s %s %s%s", records[0].line,
             records[0].text,
             count > 1          ? "references"
             : records[0].write ? "a write"
                                : "a read",
             process, count > 1 || records[0].write ? "to" : "of",
             parser->addresses ? "address" : "page",
             count == 1          ? ""
             : parser->addresses ? "es"
                                 : "s");
    for (size_t i = 0; i < min_u64(count, COUNT_OF(records) - 1); i++)
        add_place(parser, &records[i], out, size);
    strlcat(out, count == COUNT_OF(records) ? " and more" : "", size);
    return true;
}
