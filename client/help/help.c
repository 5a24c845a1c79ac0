/* Help for the terminal. */
#include "client/help/help.h"

#include "client/output/terminal.h"
#include <string.h>

enum { OPTION_COLUMN = 24, WIDEST = 100 };

const char *const group_titles[] = {
    [GROUP_RUN] = "Run a mix",
    [GROUP_INSPECT] = "Look inside a run",
    [GROUP_STEER] = "Steer a live run",
    [GROUP_TRACE] = "Work with traces",
    [GROUP_TEACH] = "Solve and set exercises",
    [GROUP_STUDY] = "Make studies",
    [GROUP_DATA] = "Data and the daemon",
};

struct option_label option_label(const struct option_spec *spec)
{
    struct option_label label;
    const char letter[] = {'-', spec->letter, ',', ' ', '\0'};
    snprintf(label.text, sizeof label.text, "%s--%s%s%s", spec->letter ? letter : "", spec->name,
             spec->value ? " " : "", spec->value ? spec->value : "");
    return label;
}

bool next_line(const char **text, char *line, size_t size)
{
    if (!*text || !**text)
        return false;
    size_t length = strcspn(*text, "\n");
    snprintf(line, size, "%.*s", (int)length, *text);
    *text += length + ((*text)[length] == '\n');
    return true;
}

/* Wraps a paragraph, without its backquotes. */
static void put_prose(const char *text, size_t indent)
{
    char plain[2048];
    size_t used = 0;
    for (; *text && used < sizeof plain - 1; text++)
        if (*text != '`')
            plain[used++] = *text;
    plain[used] = '\0';
    put_wrapped(plain, indent, min_u64(terminal_width(), WIDEST) - 1);
}

static void put_heading(const char *title)
{
    printf("\n%s%s%s\n", colour(BOLD), title, colour(PLAIN));
}

/* Breaks a long list of choices after a bar. Gives the column reached. */
static size_t put_label(const char *text)
{
    size_t column = (size_t)printf("  ");
    while (*text) {
        size_t length = strcspn(text, "|");
        length += text[length] == '|';
        if (column + length >= terminal_width())
            column = (size_t)printf("\n      ") - 1;
        column += (size_t)printf("%.*s", (int)length, text);
        text += length;
    }
    return column;
}

static void put_options(const char *title, const struct option_spec *options)
{
    if (options)
        put_heading(title);
    for (; options && options->name; options++) {
        struct option_label label = option_label(options);
        size_t column = put_label(label.text);
        if (column + 2 > OPTION_COLUMN) {
            putchar('\n');
            column = 0;
        }
        put_spaces(OPTION_COLUMN - column);
        put_prose(options->help, OPTION_COLUMN);
    }
}

static void print_overview(void)
{
    puts("Workset simulates paging, working sets and thrashing.\n\n"
         "Usage: workset COMMAND [ARGUMENT...] [OPTION...]");
    for (size_t group = 0; group < COUNT_OF(group_titles); group++) {
        size_t listed = 0;
        for (const struct command *const *command = commands; *command; command++) {
            if ((*command)->group != group)
                continue;
            if (listed++ == 0)
                put_heading(group_titles[group]);
            printf("  %-13s%s\n", (*command)->name, (*command)->summary);
        }
    }
    put_options("Options, before or after the command", global_options);
    puts("\nStart with 'workset run thrash'. 'workset help COMMAND' gives examples.");
}

void help_print(const struct command *command)
{
    if (!command) {
        print_overview();
        return;
    }
    char line[2048];
    printf("%sworkset %s%s: %s\n\n", colour(BOLD), command->name, colour(PLAIN), command->summary);
    printf("Usage: workset %s%s%s%s\n", command->name, command->options ? " [OPTION...]" : "",
           command->arguments ? " " : "", command->arguments ? command->arguments : "");
    for (const char *text = command->description; next_line(&text, line, sizeof line);) {
        putchar('\n');
        put_prose(line, 0);
    }
    put_options("Options", command->options);
    put_heading(strchr(command->example, '\n') ? "Examples" : "Example");
    for (const char *text = command->example; next_line(&text, line, sizeof line);)
        printf("  %s\n", line);
}
