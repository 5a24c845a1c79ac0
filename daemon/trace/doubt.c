/*
 * That every line parses in some format proves little: any table of numbers parses as a list of
 * pages, and any decimal number as a hexadecimal one. So each loose format is held against what its
 * columns would look like if it were right. The columns of a wrapped list are cut from one
 * sequence, and so are alike; a column of pids has few values; hexadecimal addresses have letters.
 *
 * A sign that chance could give in a few rows makes a reading doubtful: it goes on, with a warning.
 * The same sign over many rows contradicts it: the trace is refused. Either message has the cause,
 * the first line as it was understood, and the option that settles the matter.
 */
#include "trace/doubt.h"

#include "trace/locality.h"
#include "trace/preview.h"
#include "trace/profile.h"
#include "trace/table/table.h"
#include <bsd/string.h>
#include <math.h>
#include <stdarg.h>

enum { MANY_ROWS = 16 };

enum verdict { SOUND, DOUBTFUL, CONTRADICTED };

struct doubt {
    enum verdict verdict;
    char cause[200];
    char remedy[240]; /* follows "Say " */
};

/* Keeps the first of the gravest doubts. */
static PRINTF_LIKE(4, 5) void raise_doubt(struct doubt *doubt, enum verdict verdict,
                                          const char *remedy, const char *format, ...)
{
    if (verdict <= doubt->verdict)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(doubt->cause, sizeof doubt->cause, format, arguments);
    va_end(arguments);
    strlcpy(doubt->remedy, remedy, sizeof doubt->remedy);
    doubt->verdict = verdict;
}

static enum verdict by_rows(const struct profile *profile)
{
    return profile->rows >= MANY_ROWS && profile->regular ? CONTRADICTED : DOUBTFUL;
}

static bool is_decimal(const struct column_profile *column)
{
    return column->numbers == column->cells && column->prefixed + column->lettered == 0;
}

static bool is_flags(const struct column_profile *column)
{
    return column->flags == column->cells;
}

static bool is_multiple(const struct column_profile *column, uint64_t unit)
{
    return column->any_decimal % unit == 0 && column->largest >= 0x4096 && column->distinct > 2;
}

/* What to say of a table: a guess at its columns, and any published format that it is like. */
static const char *table_remedy(const struct profile *profile, char *out, size_t size)
{
    const struct column_profile *columns = profile->columns;
    const size_t width = profile_width(profile);
    char guess[128];
    bool decimal = true;
    for (size_t i = 0; i < width; i++)
        decimal &= is_decimal(&columns[i]);
    const char *published = decimal && profile_is_like_arc(profile)
                                ? "--format arc if it is such a trace, or "
                            : decimal && width >= 2 && width <= 3 && is_multiple(&columns[1], 64)
                                ? "--format ramulator if it is such a trace, or "
                                : "";
    profile_guess(profile, guess, sizeof guess);
    snprintf(out, size, "%swhat the columns are, %s %s", published, *guess ? "perhaps" : "as in",
             *guess ? guess : "--columns page,op");
    return out;
}

/* How many bits longer the values of `a` are than those of `b`; 0 if chance could make them so. */
static double longer_by(const struct column_profile *a, const struct column_profile *b)
{
    double rows = (double)min_u64(a->numbers, b->numbers);
    if (rows < 2)
        return 0;
    double difference = column_bits(a) - column_bits(b);
    double variance = (double)a->square_bits / (double)a->numbers -
                      column_bits(a) * column_bits(a) +
                      (double)b->square_bits / (double)b->numbers - column_bits(b) * column_bits(b);
    return difference >= 1 + 8 / rows + 4 * sqrt(fmax(variance, 0) / rows) ? difference : 0;
}

static void compare_columns(struct doubt *doubt, const struct profile *profile, size_t a, size_t b,
                            const char *remedy)
{
    enum { BITS_OF_A_DIGIT = 4 };
    const struct column_profile *first = &profile->columns[a];
    const struct column_profile *second = &profile->columns[b];
    bool steady = column_is_steady(profile, first);
    bool both_steady = steady && column_is_steady(profile, second);
    if (steady && !both_steady)
        raise_doubt(doubt, by_rows(profile), remedy, "column %zu %s", a + 1,
                    first->rises ? "only rises" : "never changes");
    if (both_steady && first->rises == 0 && second->rises > 0)
        raise_doubt(doubt, by_rows(profile), remedy, "column %zu never changes", a + 1);
    if (profile->rows >= MANY_ROWS && is_flags(first) && second->flags * 2 < second->cells)
        raise_doubt(doubt, by_rows(profile), remedy, "column %zu has only 0 and 1", a + 1);
    double longer = longer_by(first, second);
    if (longer > 0)
        raise_doubt(doubt, longer >= BITS_OF_A_DIGIT && !both_steady ? by_rows(profile) : DOUBTFUL,
                    remedy, "the numbers in column %zu are far larger than those in column %zu",
                    a + 1, b + 1);
    if (both_steady && first->rises > 0 && profile->rows >= MANY_ROWS)
        raise_doubt(doubt, DOUBTFUL, remedy, "column %zu only rises", a + 1);
}

static void doubt_list(struct doubt *doubt, const struct profile *profile, const char *remedy)
{
    const size_t width = profile_width(profile);
    size_t changing = 0;
    if (profile->rows < 2 || width < 2)
        return;
    for (size_t i = 0; i < width; i++) {
        const struct column_profile *column = &profile->columns[i];
        changing += column->rises + column->falls;
        if (column->letters == column->cells)
            raise_doubt(doubt, by_rows(profile), remedy, "column %zu holds operations", i + 1);
    }
    /* A loop of one row, and a scan, are lists whose columns are all steady. */
    for (size_t a = 0; changing > 0 && profile->falls > 0 && a < width; a++)
        for (size_t b = 0; b < width; b++)
            if (a != b && profile->columns[a].numbers && profile->columns[b].numbers)
                compare_columns(doubt, profile, a, b, remedy);
    if (profile->regular && width == 2 && profile->rows > 2)
        raise_doubt(doubt, DOUBTFUL, remedy, "every row has two cells");
    if (doubt->verdict != SOUND) {
        char cause[sizeof doubt->cause];
        snprintf(cause, sizeof cause, "this %s a table, not one list of references: %.120s",
                 doubt->verdict == CONTRADICTED ? "is" : "may be", doubt->cause);
        strlcpy(doubt->cause, cause, sizeof doubt->cause);
    }
}

static void doubt_page_column(struct doubt *doubt, const struct profile *profile)
{
    const struct column_profile *pages = &profile->columns[0];
    if (profile->width == 1 && pages->padded > 0 && pages->largest >= 0x10000)
        raise_doubt(doubt, DOUBTFUL, "--base 16 if they are",
                    "the numbers start with zeros, so they may be hexadecimal addresses");
}

/* "R1 W2" and "A R B W" are names, which were perhaps meant as operations. */
static bool doubt_names(struct doubt *doubt, struct parser *parser, struct error *err)
{
    struct trace_record records[MANY_ROWS];
    size_t count = COUNT_OF(records);
    size_t prefixed = 0, writes = 0, alone[2] = {0, 0};
    if (!preview_records(parser, records, &count, err))
        return false;
    for (size_t i = 0; i < count; i++) {
        const char *name = records[i].name;
        bool letter = to_lower(name[0]) == 'r' || to_lower(name[0]) == 'w';
        writes += to_lower(name[0]) == 'w';
        prefixed += letter && is_digit(name[1]);
        alone[i % 2] += letter && name[1] == '\0';
    }
    bool alternate =
        count >= 4 && count % 2 == 0 && (alone[0] == count / 2) != (alone[1] == count / 2);
    if (writes > 0 && (prefixed == count || alternate))
        raise_doubt(doubt, DOUBTFUL, "\"1 2* 3\" or \"1 2w 3\" for a write to page 2",
                    "R and W are taken for names of pages, not for operations");
    return true;
}

static void doubt_pids(struct doubt *doubt, const struct profile *profile, size_t at,
                       const char *remedy)
{
    const struct column_profile *pids = &profile->columns[at];
    if (column_is_steady(profile, pids) && pids->rises * 2 > pids->cells)
        raise_doubt(doubt, by_rows(profile), remedy,
                    "column %zu only rises, so it is more like a time than a pid", at + 1);
    if (pids->distinct > 64 || (pids->cells > 2 && pids->distinct * 4 > pids->cells * 3) ||
        (pids->falls == 0 && pids->distinct > MANY_ROWS))
        raise_doubt(doubt, DOUBTFUL, remedy, "column %zu has too many values to be likely pids",
                    at + 1);
}

static void doubt_pid_page(struct doubt *doubt, const struct profile *profile, const char *remedy)
{
    const struct column_profile *pids = &profile->columns[0];
    const struct column_profile *pages = &profile->columns[1];
    size_t rare = profile->labels[3] + profile->labels[4];
    if (is_multiple(pages, 4) && (pages->distinct >= 8 || is_multiple(pages, 64)))
        raise_doubt(doubt, DOUBTFUL, remedy,
                    "column 2 has only multiples of %d, so it may hold addresses",
                    is_multiple(pages, 64) ? 64 : 4);
    if (pages->largest >> 48)
        raise_doubt(doubt, DOUBTFUL, remedy, "column 2 is so large that it may hold addresses");
    if (is_flags(pages) && pids->distinct > 2)
        raise_doubt(doubt, pids->distinct > 8 ? by_rows(profile) : DOUBTFUL, remedy,
                    "column 2 has only 0 and 1, so it may be the operation");
    if (pids->largest <= 4 && profile->labels[0] > 0 && profile->labels[2] > 0 &&
        (rare == 1 || rare * 20 < profile->rows))
        raise_doubt(doubt, DOUBTFUL, "--format din if they are",
                    "the numbers in column 1 may be Dinero's labels");
    if (pids->powers_of_2 == pids->cells && pids->distinct > 2)
        raise_doubt(doubt, DOUBTFUL, remedy, "column 1 has only powers of 2, so it may hold sizes");
    doubt_pids(doubt, profile, 0, remedy);
    if (pids->distinct > 2 * pages->distinct)
        raise_doubt(doubt, DOUBTFUL, remedy, "column 1 has far more values than column 2");
}

static void doubt_din(struct doubt *doubt, const struct profile *profile, const char *remedy)
{
    const size_t *labels = profile->labels;
    for (size_t i = 2; i < profile_width(profile); i++) {
        const struct column_profile *column = &profile->columns[i];
        if (column->letters == column->cells && column->echoes < column->cells)
            raise_doubt(doubt, CONTRADICTED, remedy,
                        "column %zu holds operations, which would be ignored", i + 1);
        /* Most of a program's references are fetches. */
        if (column->numbers == column->cells && labels[2] * 2 < profile->rows)
            raise_doubt(doubt, DOUBTFUL, remedy, "column %zu is ignored", i + 1);
    }
    if (labels[0] == 0 && labels[1] > 0 &&
        (labels[2] * 3 < profile->rows * 2 || profile->rows > 64))
        raise_doubt(doubt, DOUBTFUL, remedy, "no label is 0, a read, so column 1 may hold pids");
}

/* For a column that is read as hexadecimal without its saying so. */
static void doubt_base(struct doubt *doubt, const struct parser *parser,
                       const struct column_profile *column, const char *columns)
{
    enum { SURELY_MANY = 200, MANY = 50, THOUSAND = 1000, LEAST_ADDRESS = 0x1000 };
    const char *place = strstr(columns, "address");
    char remedy[sizeof doubt->remedy];
    char paged[64];
    snprintf(paged, sizeof paged, "%.*spage%s", (int)(place - columns), columns,
             place + strlen("address"));
    if (!parser->base && column->numbers > 0 && is_decimal(column)) {
        bool sure = column->distinct >= SURELY_MANY ||
                    (column->cells >= THOUSAND && column->distinct >= MANY);
        snprintf(remedy, sizeof remedy,
                 "--columns %s --base 10 for decimal addresses, --columns %s for page numbers",
                 columns, paged);
        if (sure || column->padded == 0)
            raise_doubt(
                doubt, sure ? CONTRADICTED : DOUBTFUL, remedy,
                "no address in the first %zu line%s has a hexadecimal letter, so they %s decimal",
                column->cells, column->cells == 1 ? "" : "s", sure ? "are" : "may be");
    }
    snprintf(remedy, sizeof remedy, "--columns %s%s if they are", paged,
             column->lettered ? " --base 16" : "");
    if (!parser->page_size_given && column->largest < LEAST_ADDRESS && column->distinct > 1)
        raise_doubt(doubt, DOUBTFUL, remedy,
                    "the first addresses are all in page 0, so they may be page numbers");
}

static void doubt_addresses(struct doubt *doubt, const struct parser *parser,
                            const struct profile *profile)
{
    const struct trace_format *format = parser->format;
    const struct column_profile *columns = profile->columns;
    if (format == &addr_rw_format && columns[0].letters == 0)
        doubt_base(doubt, parser, &columns[0], "address,op");
    else if (format == &addr_rw_format || format == &din_format ||
             (format == &lackey_format && profile->regular && profile->width == 2))
        doubt_base(doubt, parser, &columns[1], "op,address");
    else if (format == &dramsim_format)
        doubt_base(doubt, parser, &columns[0], "address,op,-");
}

/* For the readings that another layout is written just like. */
static bool doubt_twins(struct doubt *doubt, struct parser *parser, const struct profile *profile,
                        struct error *err)
{
    const struct trace_format *format = parser->format;
    const char *sign = NULL;
    char remedy[sizeof doubt->remedy];
    if (format == &din_format) {
        if (!locality_of_pids(parser, &sign, err))
            return false;
        snprintf(remedy, sizeof remedy, "--columns pid,address%s --base %u if it does",
                 profile->width > 2 ? ",-" : "", parser->radix);
        if (sign)
            raise_doubt(doubt, DOUBTFUL, remedy, "%s, so column 1 may hold pids", sign);
    } else if (format == &pages_format || format == &pid_page_format) {
        if (!locality_of_addresses(parser, &sign, err))
            return false;
        if (sign)
            raise_doubt(doubt, DOUBTFUL,
                        parser->pids ? "--columns pid,address if they are"
                                     : "--format addresses if they are",
                        "%s%s, so they may be addresses", parser->pids ? "in column 2, " : "",
                        sign);
    }
    return true;
}

static void doubt_detected(struct doubt *doubt, const struct parser *parser,
                           const struct profile *profile)
{
    const struct trace_format *format = parser->format;
    char remedy[sizeof doubt->remedy];
    table_remedy(profile, remedy, sizeof remedy);
    if (format->list)
        doubt_list(doubt, profile, remedy);
    if (format == &pages_format)
        doubt_page_column(doubt, profile);
    if (format == &pid_page_format)
        doubt_pid_page(doubt, profile, remedy);
    if (format == &din_format)
        doubt_din(doubt, profile, remedy);
    if (format == &spc_format)
        doubt_pids(doubt, profile, 0, remedy);
    if (format == &spc_format && profile->columns[2].any_decimal % SECTOR_BYTES != 0)
        raise_doubt(doubt, DOUBTFUL, remedy, "the sizes in column 3 are not whole sectors");
    if (format == &spc_format && profile->columns[4].numbers == profile->rows && profile->rows > 1)
        raise_doubt(doubt, DOUBTFUL, remedy,
                    "the times in column 5 have no fractions, as SPC's do");
    if (format == &dramsim_format &&
        (profile->columns[2].falls * 64 > profile->rows ||
         (profile->rows >= 8 && profile->columns[2].rises * 8 < profile->rows)))
        raise_doubt(doubt, DOUBTFUL, "--columns address,op,pid if it is a pid",
                    "column 3 is ignored as a cycle, but it does not rise");
    doubt_addresses(doubt, parser, profile);
}

/* These hold whoever chose the format. */
static void doubt_table(struct doubt *doubt, const struct parser *parser,
                        const struct profile *profile)
{
    const struct table *table = &parser->table;
    size_t place = table->cell[table->place] - 1;
    size_t size = table->unused_size - 1;
    if (table->place == ROLE_ADDRESS && parser->radix == 10 && !parser->base &&
        place < PROFILE_COLUMNS && profile->columns[place].padded > 0)
        raise_doubt(doubt, DOUBTFUL, "--base 16, or --base 10 to read them so",
                    "the addresses start with zeros, so they may be hexadecimal");
    if (size < PROFILE_COLUMNS && profile->columns[size].largest > 0x512)
        raise_doubt(doubt, DOUBTFUL,
                    "--split to count every page that a record covers, or leave the size out of "
                    "--columns",
                    "the sizes are large, but only the first byte of each record counts");
}

static bool pronounce(struct parser *parser, const struct doubt *doubt, enum chooser chooser,
                      struct error *err)
{
    char line[320];
    char otherwise[96] = "";
    if (doubt->verdict == SOUND)
        return true;
    if (!preview_first_line(parser, line, sizeof line, err))
        return false;
    /* Naming the format does not settle a doubt about its base. */
    bool about_base = strstr(doubt->remedy, "--base 10 for");
    if (about_base && parser->format->radix)
        strlcpy(otherwise, ", or --base 16 to read it so", sizeof otherwise);
    else if (chooser != CHOSEN_BY_USER && parser->format != &csv_format)
        snprintf(otherwise, sizeof otherwise, "; or --format %s to read it so",
                 parser->format->name);
    if (doubt->verdict == CONTRADICTED && chooser <= CHOSEN_BY_NAME)
        return error_input(err, "%s. %s. Say %s%s", doubt->cause, line, doubt->remedy, otherwise);
    parser_warn(parser, "%s. %s. Say %s%s", doubt->cause, line, doubt->remedy, otherwise);
    return true;
}

bool doubt_reading(struct parser *parser, enum chooser chooser, struct error *err)
{
    struct profile profile;
    struct doubt doubt = {.verdict = SOUND};
    if (!profile_rows(parser, &profile, err))
        return false;
    if (parser->format == &pages_format && chooser != CHOSEN_BY_USER &&
        !doubt_names(&doubt, parser, err))
        return false;
    if (chooser <= CHOSEN_BY_NAME)
        doubt_detected(&doubt, parser, &profile);
    if (chooser == CHOSEN_BY_DETECTION && doubt.verdict == SOUND &&
        !doubt_twins(&doubt, parser, &profile, err))
        return false;
    if (chooser == CHOSEN_BY_USER && parser->format->radix == 16) {
        doubt_addresses(&doubt, parser, &profile);
        doubt.verdict = doubt.verdict == CONTRADICTED ? DOUBTFUL : SOUND;
    }
    if (parser->format->parse == table_parse)
        doubt_table(&doubt, parser, &profile);
    return pronounce(parser, &doubt, chooser, err);
}

void doubt_add_guess(struct parser *parser, struct error *err)
{
    struct profile profile;
    struct error unused;
    char remedy[256];
    if (!profile_rows(parser, &profile, &unused) || profile.rows < 2)
        return;
    error_set(err, err->kind, "%s. For another table, say %s", err->text,
              table_remedy(&profile, remedy, sizeof remedy));
}
