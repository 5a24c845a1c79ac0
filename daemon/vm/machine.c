/* What every part of the memory system may call: failing, and narrating. */
#include "vm/machine.h"

#include <stdarg.h>
#include <stdio.h>

bool vm_out_of_memory(struct vm *vm)
{
    if (!vm->failed)
        error_set(&vm->error, ERROR_FAILED,
                  "out of memory: the simulation is too large for this host");
    vm->failed = true;
    return false;
}

void vm_tell(struct vm *vm, const char *kind, const char *format, ...)
{
    char text[256];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    vm->narrate(vm->narrate_context, kind, text);
}
