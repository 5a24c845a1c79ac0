#include "client/trace/trace_call.h"

#include "base/utf8.h"
#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/output/terminal.h"
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool show_progress(void *context, const char *method, json_t *params, struct error *err)
{
    (void)context, (void)method, (void)err;
    double share = field_real(params, "fraction");
    progress_show(isnan(share) ? -1 : share, "%s %s references", field_text(params, "phase"),
                  format_count(field_count(params, "references")).text);
    return true;
}

static bool open_trace(const char *word, int *fd, struct error *err)
{
    struct stat status;
    *fd = strcmp(word, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                 : open(word, O_RDONLY | O_CLOEXEC);
    if (*fd < 0) {
        bool like_refs = errno == ENOENT && strpbrk(word, " ,") && !strpbrk(word, "/.");
        return error_input(err, "%s: %s%s", word, strerror(errno),
                           like_refs ? "; for a reference string, use --refs" : "");
    }
    if (fstat(*fd, &status) == 0 && S_ISDIR(status.st_mode))
        return error_input(err, "%s: %s", word, strerror(EISDIR));
    return true;
}

/* The parameters that say where the trace is. `*fd` is to be passed and closed, unless it is -1. */
static json_t *name_file(const char *word, int *fd, struct error *err)
{
    char name[PATH_MAX];
    utf8_printable(name, sizeof name, strcmp(word, "-") == 0 ? "standard input" : word);
    return *fd >= 0 || open_trace(word, fd, err) ? rpc_pack(err, "{siss}", "fd", 0, "name", name)
                                                 : NULL;
}

static json_t *name_trace(const struct client *client, int *fd, struct error *err)
{
    const char *refs = option_text(client, "refs");
    const char *word = client->args[0];
    if (!refs == !word) {
        error_set(err, ERROR_INPUT, "give %s: a file, - for standard input, or --refs \"A B C\"",
                  refs ? "only one trace" : "a trace");
        return NULL;
    }
    if (refs && strlen(refs) > 3 && !strpbrk(refs, " \t\n,;|:(") &&
        !option_given(client, "format") && !option_given(client, "columns"))
        notice("--refs %s is a single page; put spaces between references", refs);
    return refs ? rpc_pack(err, "{ssss}", "text", refs, "name", "--refs")
                : name_file(word, fd, err);
}

static bool parse_any_page_size(const char *text, uint64_t *size, struct error *err)
{
    return parse_size(text, size, err) &&
           ((*size > 0 && *size <= 1U << 30) ||
            error_input(err, "'%.64s' is not from 1 byte to 1G", text));
}

/* The parameters that say how to read it. */
static json_t *describe_trace(const struct client *client, struct error *err)
{
    const char *base = option_text(client, "base");
    uint64_t page_size = 0;
    size_t is_16 = 0;
    if ((base && !argument_choice("--base", base, "10|16", &is_16, err)) ||
        !option_parsed(client, "page-size", parse_any_page_size, &page_size, err))
        return NULL;
    return rpc_pack(err, "{ss? ss* so* sI sb}", "format", option_text(client, "format"), "columns",
                    option_text(client, "columns"), "base",
                    base ? json_integer(is_16 ? 16 : 10) : NULL, "page_size", (json_int_t)page_size,
                    "split", option_given(client, "split"));
}

/* Calls only if `ready`. Releases the parameters and closes the trace in either case. */
static json_t *perform(struct client *client, const char *method, json_t *params, int fd,
                       bool ready, struct error *err)
{
    struct rpc_request request = {method, params, .fds = &fd, .fd_count = fd >= 0,
                                  .notified = show_progress};
    json_t *result = ready ? rpc_perform(client, &request, err) : NULL;
    if (fd >= 0)
        close(fd);
    json_decref(params);
    return result;
}

json_t *trace_call(struct client *client, const char *method, json_t *params, struct error *err)
{
    int fd = -1;
    uint64_t limit = INT64_MAX;
    bool ready = params && rpc_extend(params, describe_trace(client, err), err) &&
                 option_number(client, "limit", 1, INT64_MAX, &limit, err) &&
                 rpc_extend(params, rpc_pack(err, "{sI}", "limit", (json_int_t)limit), err) &&
                 rpc_extend(params, name_trace(client, &fd, err), err);
    return perform(client, method, params, fd, ready, err);
}

json_t *trace_call_whole(struct client *client, const char *method, json_t *params, int fd,
                         const char *name, struct error *err)
{
    bool ready = params && rpc_extend(params, describe_trace(client, err), err) &&
                 rpc_extend(params, name_file(fd >= 0 ? name : client->args[0], &fd, err), err);
    return perform(client, method, params, fd, ready, err);
}

void print_paragraph(const char *format, ...)
{
    char text[PATH_MAX + 512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    put_wrapped(text, 0, isatty(STDOUT_FILENO) ? terminal_width() : sizeof text);
}

const char *trace_title(const json_t *trace)
{
    return field_is(trace, "name", "--refs") ? "reference string" : field_text(trace, "name");
}

void trace_print_heading(const json_t *trace)
{
    const char *compression = field_text(trace, "compression");
    uint64_t references = field_count(trace, "references");
    uint64_t pages = field_count(trace, "pages");
    char size[64] = "";
    char processes[64] = "";
    if (field_count(trace, "page_size"))
        snprintf(size, sizeof size, " of %s", format_size(field_count(trace, "page_size")).text);
    if (field_count(trace, "processes") > 1)
        snprintf(processes, sizeof processes, ", by %s processes",
                 format_count(field_count(trace, "processes")).text);
    print_paragraph("%s (format %s%s%s): %s reference%s to %s page%s%s%s", trace_title(trace),
                    field_text(trace, "format"), *compression ? ", " : "", compression,
                    format_count(references).text, plural(references), format_count(pages).text,
                    plural(pages), size, processes);
}
