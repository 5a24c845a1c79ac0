#include "client/record/trouble.h"

#include "base/compiler.h"
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { BYTES_SEARCHED = 64 * 1024 };

/* The gravest come first. */
static const struct {
    const char *sign; /* in Valgrind's words */
    const char *cause, *cure;
} known[] = {
    {"unhandled instruction bytes: 0x62 ", "Valgrind cannot run AVX-512 instructions",
     "build the program without them: replace -march=native by -march=x86-64-v3, or add "
     "-mno-avx512f"},
    {"unhandled instruction", "Valgrind met an instruction that it does not know",
     "build the program for an older processor (without -march=native), or get a newer Valgrind"},
    {"debuginfo reader: ",
     "Valgrind cannot read the program's debug information, which may be "
     "clang's DWARF 5",
     "build it with -gdwarf-4, or run `strip -g` on a copy, or record with Workset's own tool, "
     "which reads none"},
    {"Can't execute setuid", "Valgrind cannot run a program that has special privileges",
     "record a plain copy of it, or the command that it would start"},
    {"out of memory", "Valgrind ran out of memory", "give the program a smaller input"},
    {"can't grow stack", "the program overflowed its stack, which Valgrind keeps to 16 MiB",
     "give it an input that needs less"},
    {"the 'impossible' happened", "Valgrind itself failed", "try a newer Valgrind"},
    {"Assertion '", "Valgrind itself failed", "try a newer Valgrind"},
    {"not recorded: ", "a setuid, setgid or 32-bit program ran, which Valgrind cannot follow",
     "if its memory matters, record the command that it starts, or a 64-bit build"},
    {"WARNING: unhandled ", "Valgrind refused a system call that it does not know",
     "if the program has no other way, get a newer Valgrind"},
};

bool trouble_find(int messages, struct trouble *trouble)
{
    char text[BYTES_SEARCHED];
    ssize_t size = pread(messages, text, sizeof text - 1, 0);
    text[size > 0 ? size : 0] = '\0';
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        const char *line = strstr(text, known[i].sign);
        if (!line)
            continue;
        while (line > text && line[-1] != '\n')
            line--;
        line += strspn(line, "=-*0123456789 "); /* the pid */
        *trouble = (struct trouble){.cause = known[i].cause, .cure = known[i].cure};
        snprintf(trouble->said, sizeof trouble->said, "%.*s", (int)strcspn(line, "\n"), line);
        return true;
    }
    return false;
}
