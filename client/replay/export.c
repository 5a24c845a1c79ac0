#include "client/replay/export.h"

#include "client/call/field.h"
#include "client/output/outfile.h"
#include <string.h>
#include <strings.h>

struct format {
    const char *ending;
    bool (*put)(FILE *, const struct export *);
};

static const struct format formats[] = {
    {".html", export_page}, {".htm", export_page},    {".svg", export_svg},
    {".tex", export_latex}, {".md", export_markdown},
};

static const struct format *format_of(const char *path)
{
    const char *ending = strrchr(path, '.');
    for (size_t i = 0; ending && i < COUNT_OF(formats); i++)
        if (strcasecmp(ending, formats[i].ending) == 0)
            return &formats[i];
    return NULL;
}

bool export_check(const char *path, bool blank, struct error *err)
{
    const struct format *format = format_of(path);
    if (!format)
        return error_input(
            err,
            "-o %s: the file must end in .html (a page that plays), or .svg, .tex or "
            ".md (the grid)%s",
            path, strcasestr(path, ".pdf") ? "; pdflatex makes a PDF of the .tex" : "");
    return !blank || format->put != export_page ||
           error_input(err, "--blank is for a grid; the page can ask for each victim by itself");
}

struct job {
    const struct format *format;
    const struct export *export;
};

static bool put_job(FILE *out, const void *context)
{
    const struct job *job = context;
    return job->format->put(out, job->export);
}

bool export_write(const char *path, const struct export *export, struct error *err)
{
    return outfile_write(path, put_job, &(struct job){format_of(path), export}, err);
}

struct grid_text export_caption(const struct grid *grid)
{
    const char *rule = field_text(grid->result, "rule");
    const char *legend = grid->blank ? "" : field_text(grid->result, "legend");
    struct grid_text out;
    snprintf(out.text, sizeof out.text, "%s%s%s%s%s%s", *rule ? "Rule: " : "", rule,
             *rule ? "." : "", *rule && *legend ? " " : "", legend, *legend ? "." : "");
    return out;
}
