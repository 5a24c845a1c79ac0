#include "trace/profile.h"

#include "trace/table/table.h"
#include <bsd/string.h>

static void add_number(struct column_profile *column, const struct word *cell, uint64_t value)
{
    unsigned bits = value ? 64 - (unsigned)__builtin_clzll(value) : 0;
    size_t bucket = (size_t)(value * 0x9e3779b97f4a7c15 >> 32) % PROFILE_BUCKETS;
    column->rises += column->numbers > 0 && value > column->last;
    column->falls += column->numbers > 0 && value < column->last;
    column->numbers++;
    column->flags += value <= 1 && cell->length == 1;
    column->bits += bits;
    column->square_bits += (uint64_t)bits * bits;
    column->distinct += !(column->seen[bucket / 64] >> bucket % 64 & 1);
    column->seen[bucket / 64] |= UINT64_C(1) << bucket % 64;
    column->last = value;
    column->largest = max_u64(column->largest, value);
}

static void add_cell(struct profile *profile, struct column_profile *column,
                     const struct word *cell, bool labelled_write)
{
    struct line unused;
    uint64_t value, decimal;
    bool write = false;
    column->cells++;
    /* Most cells are numbers of four digits or more, and no operation is. */
    bool is_operation = (cell->length < 4 || !is_digit(cell->text[0])) &&
                        cell->length < sizeof "writereq" && cell_is_operation(NULL, cell, &write);
    column->operations += is_operation;
    column->writes += is_operation && write;
    if (is_operation && word_among(cell, "r w read write")) {
        column->letters++;
        column->write_letters += write;
        column->echoes += write == labelled_write;
    }
    bool is_decimal = !word_has_0x(cell) && word_number(&unused, cell, 10, &decimal);
    bool is_hexadecimal = word_number(&unused, cell, 16, &value);
    if (!is_decimal && !is_hexadecimal)
        return;
    value = is_hexadecimal ? value : decimal;
    column->prefixed += word_has_0x(cell);
    column->lettered += !is_decimal && !word_has_0x(cell);
    column->padded += is_decimal && cell->length > 3 && cell->text[0] == '0';
    column->any_decimal |= is_decimal ? decimal : 1;
    column->powers_of_2 += is_decimal && __builtin_popcountll(decimal) == 1;
    add_number(column, cell, value);
    profile->falls += value < profile->last;
    profile->last = value;
}

static void add_row(struct profile *profile, const struct word *cells, size_t width)
{
    if (profile->rows++ == 0) {
        profile->width = profile->narrowest = width;
    } else {
        profile->narrowest = min_u64(profile->narrowest, profile->last_width);
        profile->regular &= profile->last_width == profile->width && width <= profile->width;
    }
    profile->last_width = width;
    size_t label = cells[0].length == 1 ? digit_value(cells[0].text[0]) : SIZE_MAX;
    if (label < COUNT_OF(profile->labels))
        profile->labels[label]++;
    for (size_t i = 0; i < min_u64(width, PROFILE_COLUMNS); i++)
        add_cell(profile, &profile->columns[i], &cells[i], label == 1);
}

/* Gives the count of cells, or 0 if the line is no row. */
static size_t cut_row(const struct table *table, struct line *line, struct word *cells,
                      struct word *place)
{
    struct row row = {.line = line, .delimiter = table->delimiter};
    size_t count = 0;
    line->at += table->marked && line->at < line->end && *line->at == '#';
    if (row_is_blank(*line))
        return 0;
    for (struct word cell; !row.done; count++) {
        if (!row_cell(&row, &cell))
            return 0;
        if (count < PROFILE_COLUMNS)
            cells[count] = cell;
        if (count + 1 == table->cell[table->place])
            *place = cell;
    }
    return count;
}

/* A header or a title, above rows of numbers. */
static bool is_heading(const struct word *words, size_t count)
{
    struct line unused;
    uint64_t value;
    bool has_name = false;
    for (size_t i = 0; i < min_u64(count, PROFILE_COLUMNS); i++) {
        if (is_digit(words[i].text[0]))
            return false;
        has_name |= words[i].length > 2 && !word_number(&unused, &words[i], 16, &value);
    }
    return has_name;
}

bool profile_rows(struct parser *parser, struct profile *profile, struct error *err)
{
    const bool is_table = parser->format && parser->format->parse == table_parse;
    struct lines sample;
    struct stream view;
    struct error met_again_later;
    if (!lines_sample(&parser->lines, &sample, &view, err))
        return false;
    *profile = (struct profile){.regular = true};
    while (profile->rows < SURVEY_LINES && lines_next(&sample, &met_again_later) &&
           sample.line.start && !sample.unfinished) {
        struct word cells[PROFILE_COLUMNS];
        struct word place = {0};
        size_t width = is_table ? cut_row(&parser->table, &sample.line, cells, &place)
                                : line_words(&sample.line, cells, PROFILE_COLUMNS);
        while (sample.line.goes_on && lines_extend(&sample, &met_again_later))
            width = cut_row(&parser->table, &sample.line, cells, &place);
        if (sample.line.problem && sample.joined)
            break; /* where the next row starts is not known */
        if (width == 0 || (!parser->format && profile->rows == 0 && is_heading(cells, width)))
            continue;
        add_row(profile, cells, width);
        radix_vote_add(&profile->place_vote, &place);
    }
    return true;
}

size_t profile_width(const struct profile *profile)
{
    return min_u64(profile->narrowest, PROFILE_COLUMNS);
}

double column_bits(const struct column_profile *column)
{
    return (double)column->bits / (double)max_u64(column->numbers, 1);
}

bool column_is_steady(const struct profile *profile, const struct column_profile *column)
{
    /* The more columns there are, the likelier it is that one of them rises by chance. */
    size_t enough = profile->width <= 4 ? 3 : 8;
    return column->numbers >= enough && column->falls == 0 &&
           (column->rises == 0 || column->rises * 2 > column->numbers || column->numbers >= 16);
}

bool profile_is_like_arc(const struct profile *profile)
{
    const struct column_profile *columns = profile->columns;
    return profile->width == 4 && profile->regular && columns[3].falls == 0 &&
           (columns[1].falls > 0 || columns[1].rises == 0);
}

/* The more a column is like a trace's places, the higher; 0 if it cannot be them. */
static unsigned likeness_to_place(const struct profile *profile,
                                  const struct column_profile *column)
{
    if (column->numbers < column->cells || column->flags == column->cells)
        return 0;
    bool hexadecimal = column->prefixed + column->lettered > 0;
    unsigned variety = 64 - (unsigned)__builtin_clzll(column->distinct);
    unsigned bits = (unsigned)column_bits(column);
    return (hexadecimal ? 100U : 1U) + (column_is_steady(profile, column) || profile->rows < 3
                                            ? bits
                                            : 200 + variety + bits / 16);
}

static bool is_like_pids(const struct profile *profile, const struct column_profile *column)
{
    return column->numbers == column->cells && column->prefixed + column->lettered == 0 &&
           column->distinct * 2 <= column->cells + 1 && column->distinct <= 64 &&
           (column->falls > 0 || column->rises * 8 < column->cells) && profile->rows > 1;
}

/* A word that never changes may be a mere label, as in {"write": false}. */
static size_t guess_operation(const struct profile *profile)
{
    size_t flag = SIZE_MAX, constant = SIZE_MAX;
    for (size_t i = 0; i < profile_width(profile); i++) {
        const struct column_profile *column = &profile->columns[i];
        bool words = column->operations == column->cells && column->numbers == 0;
        bool varies = column->writes > 0 && column->writes < column->cells;
        if (words && varies)
            return i;
        if (words)
            constant = i;
        if (column->flags == column->cells && varies)
            flag = i;
    }
    return flag != SIZE_MAX ? flag : constant;
}

const char *profile_guess(const struct profile *profile, char *out, size_t size)
{
    const struct column_profile *columns = profile->columns;
    const size_t width = profile_width(profile);
    const size_t operation = guess_operation(profile);
    size_t place = 0;
    for (size_t i = 0; i < width; i++)
        if (likeness_to_place(profile, &columns[i]) > likeness_to_place(profile, &columns[place]))
            place = i;
    out[0] = '\0';
    if (width < 2 || place == operation || likeness_to_place(profile, &columns[place]) == 0)
        return out;
    const struct column_profile *places = &columns[place];
    bool aligned = places->largest >= 0x4096 && places->any_decimal % 4 == 0;
    bool long_as_address = places->largest >> 48 && !(places->largest >> 60); /* 13 to 15 digits */
    strlcpy(out, "--columns ", size);
    for (size_t i = 0; i < width; i++) {
        strlcat(out, i > 0 ? "," : "", size);
        strlcat(out,
                i == operation ? "op"
                : i != place ? (i + 1 == place && is_like_pids(profile, &columns[i]) ? "pid" : "-")
                : places->prefixed || places->lettered || aligned || long_as_address ? "address"
                                                                                     : "page",
                size);
    }
    strlcat(out, places->lettered ? " --base 16" : "", size);
    return out;
}
