/* Tells the observer of an event. */
#include "base/utf8.h"
#include "sched/state.h"
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { DETAIL_SIZE = 512 };

void sim_log(struct sim *sim, const struct pcb *process, const char *kind, const char *reason,
             const char *format, ...)
{
    struct vm *vm = sim->vm;
    char raw[DETAIL_SIZE];
    char detail[sizeof raw];
    va_list args;
    va_start(args, format);
    vsnprintf(raw, sizeof raw, format, args);
    va_end(args);
    struct sim_event event = {
        .time_ns = vm->now,
        .kind = kind,
        .pid = process->pid,
        .name = sim->mix->kinds[process->first_kind].name,
        .reason = reason,
        .detail = utf8_printable(detail, sizeof detail, raw),
        .working_set = process->space->working_set.size,
        .balance_set = vm->wanted_active,
        .frames = vm_usable(vm),
    };
    sim->work += 1000;
    if (sim->observer.event)
        sim->observer.event(sim->observer.context, &event);
    if (strcmp(kind, "swap-out") == 0)
        episodes_note(&sim->episodes, RELIEF_SWAPPER, vm->now, process->pid);
    if (sim->following.narrate && (!sim->following.wanted || process == sim->following.process))
        sim->observer.narrate(sim->observer.context, vm->now, process->pid, kind, detail);
}
