/* The steps of a replay as a file: a page to project, or the grid for slides, notes and exams. */
#ifndef CLIENT_REPLAY_EXPORT_H
#define CLIENT_REPLAY_EXPORT_H

#include "base/error.h"
#include "client/replay/grid.h"
#include "client/replay/print.h"
#include <stdio.h>

struct export
{
    const json_t *answer; /* of the method `replay`, with steps */
    struct steps_style style;
};

/* Refuses a path whose ending names no format, or one that cannot be blank. */
bool export_check(const char *path, bool blank, struct error *err);

bool export_write(const char *path, const struct export *export, struct error *err);

/* One for each format. False when memory runs out. */
bool export_page(FILE *out, const struct export *export);
bool export_svg(FILE *out, const struct export *export);
bool export_latex(FILE *out, const struct export *export);
bool export_markdown(FILE *out, const struct export *export);

/* "Rule: ... queue: ...": what a row's rule and its policy's rows are. It may be empty. */
struct grid_text export_caption(const struct grid *grid);

/* For a LaTeX document of the caller's own. They need no package and no macro. */
void put_latex(FILE *out, const char *text);
void put_grid_latex(FILE *out, const json_t *row, bool blank);

#endif
