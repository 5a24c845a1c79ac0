#include "trace/survey.h"

void radix_vote_add(struct radix_vote *vote, const struct word *word)
{
    size_t digits = 0;
    size_t letters = 0;
    for (size_t i = 0; i < word->length; i++) {
        digits += is_digit(word->text[i]);
        letters += !is_digit(word->text[i]) && digit_value(word->text[i]) < 16;
    }
    vote->words += !word_has_0x(word);
    /* Shorter words, such as "a1", are names. */
    vote->hexadecimal +=
        digits > 0 && letters > 0 && digits + letters == word->length && word->length >= 4;
}

unsigned radix_vote_result(const struct radix_vote *vote)
{
    bool several = vote->hexadecimal >= 2 && vote->hexadecimal * 4 >= vote->words;
    return several || (vote->hexadecimal == 1 && vote->words == 1) ? 16 : 10;
}

/* Whether the line is like "7", "16,916" or "1,024,000". Sets `*telling` if a list would not be. */
static bool may_be_one_number(struct line line, bool *telling)
{
    struct word word;
    struct word last = {0};
    for (size_t count = 0; line_word(&line, &word); count++, last = word) {
        uint64_t value;
        if (word.length > 3 || !word_number(&line, &word, 10, &value))
            return false;
        if (count == 0)
            continue;
        if (word.length < 3 || word.text != last.text + last.length + 1 || word.text[-1] != ',')
            return false;
        *telling |= last.length < 3 || word.text[0] == '0';
    }
    return true;
}

bool survey_list(struct parser *parser, struct error *err)
{
    struct lines example = {0};
    struct lines sample;
    struct stream view;
    if (!lines_sample(&parser->lines, &sample, &view, err))
        return false;
    struct radix_vote vote = {0};
    struct error met_again_later;
    size_t count = 0;
    bool grouped = true;
    bool telling = false;
    while (count < SURVEY_LINES && lines_next(&sample, &met_again_later) && sample.line.start) {
        bool told = telling;
        grouped = grouped && may_be_one_number(sample.line, &telling);
        if (telling && !told)
            example = sample;
        size_t before = vote.words;
        for (struct word word; line_word(&sample.line, &word);)
            radix_vote_add(&vote, &word);
        count += vote.words > before;
    }
    parser->radix = parser->base ? parser->base : radix_vote_result(&vote);
    if (parser->detecting || !grouped || !telling || count < 2)
        return true;
    line_refuse(&example.line, NULL,
                "the commas may group thousands: take them out, or put a space after each");
    return lines_complain(&example, err);
}
