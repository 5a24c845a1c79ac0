/* The columns of a header that have no role: nothing is dropped unsaid. */
#include "trace/table/table.h"

#include "trace/preview.h"
#include "trace/profile.h"
#include <string.h>

/* The --columns that reads the table as it is being read. */
static const char *list_roles(const struct table *table, char *out, size_t size)
{
    out[0] = '\0';
    for (enum role role = 0; role < ROLES; role++) {
        size_t used = strlen(out);
        if (table->cell[role])
            snprintf(out + used, size - used, "%s%s=%zu", used ? "," : "", role_name(role),
                     table->cell[role]);
    }
    return out;
}

static bool is_used(const struct table *table, size_t cell)
{
    for (enum role role = 0; role < ROLES; role++)
        if (table->cell[role] == cell)
            return true;
    return cell == table->unused_size;
}

bool table_name_ignored(struct parser *parser, const struct line *header, struct error *err)
{
    const struct table *table = &parser->table;
    struct line rest = *header;
    struct row row = {.line = &rest, .delimiter = table->delimiter};
    struct profile profile;
    char names[300] = "", name[QUOTED_BYTES / 2], roles[128], line[320];
    size_t ignored = 0, number = 0;
    if (!profile_rows(parser, &profile, err) || !preview_first_line(parser, line, sizeof line, err))
        return false;
    list_roles(table, roles, sizeof roles);
    for (struct word cell; !row.done && row_cell(&row, &cell);) {
        const struct column_profile *column = &profile.columns[number % PROFILE_COLUMNS];
        bool profiled = number++ < PROFILE_COLUMNS;
        quote_text(name, sizeof name, cell.text, cell.length);
        if (!table->cell[ROLE_OP] && profiled && !is_used(table, number) &&
            column->write_letters > 0 && column->letters == column->cells)
            return error_input(err,
                               "the column '%s' holds operations, which would be ignored. %s. Say "
                               "--columns %s,op=%zu; or --columns %s to read it so",
                               name, line, roles, number, roles);
        if (is_used(table, number) || (cell.length == 0 && (!profiled || column->numbers == 0)))
            continue;
        size_t used = strlen(names);
        if (cell.length == 0)
            snprintf(name, sizeof name, "#%zu", number);
        if (ignored++ < 8)
            snprintf(names + used, sizeof names - used, "%s'%s'", used ? ", " : "", name);
    }
    if (ignored > 0 && *line)
        parser_warn(parser,
                    "the column%s %s%s %s ignored. %s. Say --columns %s to read it so, and add any "
                    "other as op=NAME or pid=NAME",
                    ignored > 1 ? "s" : "", names, ignored > 8 ? " and more" : "",
                    ignored > 1 ? "are" : "is", line, roles);
    return true;
}
