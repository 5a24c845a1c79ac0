/*
 * The inside of a memory system; vm.h is its interface. Only vm/ changes the tables. The scheduler
 * is the other half of the same kernel: it keeps `now` and `promised`, adds its own totals to
 * `counters`, ends the `doomed`, and may read the rest.
 */
#ifndef VM_MACHINE_H
#define VM_MACHINE_H

#include "base/array.h"
#include "vm/mbt.h"
#include "vm/mmu/layout.h"
#include "vm/mmu/tlb.h"
#include "vm/pools.h"
#include "vm/share.h"
#include "vm/vm.h"

/* The register that the processor finds the running process's PMT by. */
struct pmtar {
    struct space *base;
    uint64_t last; /* page: its length less one, which fits in 64 bits */
};

/* Frames gathered for one clustered request. */
struct cluster {
    uint32_t *frames;
    size_t count, capacity;
};

typedef void vm_narrator(void *context, const char *kind, const char *text);

enum { MOST_CLUSTER = 1024 };

struct vm {
    struct policy_host host; /* first, so that the host's functions can find the machine */
    const struct policy *policy;
    struct pmtar pmtar;
    struct mbt mbt;
    struct pools pools;
    struct space **spaces; /* by pid */
    size_t space_count, space_capacity;
    struct kernel *kernel; /* NULL unless `reclaim` is Linux's */
    uint32_t held;         /* frames that policies hold */
    uint32_t promised;     /* frames owed to processes that asked first; the scheduler sets it */
    bool timed;
    bool hardware;            /* there is a TLB, a page table or an emulated bit to keep up */
    bool slow_path;           /* every reference needs more than its bits set */
    bool costs;               /* traps, walks or scans take time */
    bool pays_later;          /* for the TLB misses of a whole run of hits; the scheduler sets it */
    bool zram;                /* swap is compressed memory */
    bool failed;              /* for good; `error` says why */
    struct counters counters; /* totals; vm_counters adds the levels */

    struct vm_config config;
    struct vm_timing timing;
    uint64_t now;
    uint64_t ready_at; /* after OUTCOME_WAIT */
    struct disk disk;
    /* The swapper sets these: the victims that are written at once, and the block that is reread.
     */
    uint32_t write_cluster, read_cluster;
    struct cluster cluster;
    struct swap swap;
    struct shares shares;
    struct layout layout;
    struct tlb tlb[TLB_LEVELS];
    uint32_t os_frames;

    uint64_t window, scan_references; /* the shortest, in references */
    uint32_t window_scans;            /* the scans that a page stays in a working set for */
    uint64_t wanted, wanted_active, wanted_exactly; /* pages in working sets */

    uint64_t fault_traps, pages_scanned;
    uint64_t overhead_taken; /* less the CPU time of zram, which no count above stands for */
    struct space *doomed;
    uint64_t programs;
    uint64_t *frame_tokens, *slot_tokens; /* under `verify`: what each holds */
    size_t slot_token_capacity;

    vm_narrator *narrate; /* NULL for silence */
    bool narrate_faults_only;
    void *narrate_context;
    struct error error;
    struct slab space_slab;
};

/* Hands a sentence to the narrator. `kind` is one word for what happened. */
void vm_tell(struct vm *vm, const char *kind, const char *format, ...) PRINTF_LIKE(3, 4);
#define NARRATE(vm, ...) (UNLIKELY((vm)->narrate) ? vm_tell(vm, __VA_ARGS__) : (void)0)

/* Notes that the host's memory ran out. Gives false. */
bool vm_out_of_memory(struct vm *vm);

/* Doubles the memory of a machine that must never run short. */
bool vm_grow(struct vm *vm);

static inline uint32_t vm_usable(const struct vm *vm)
{
    return vm->mbt.frames - vm->os_frames;
}

/* Global scope has a second pool once the swapper has confined a process. */
static inline bool vm_has_one_pool(const struct vm *vm)
{
    return vm->config.scope == SCOPE_GLOBAL && vm->pools.count == 1;
}

static inline bool vm_disk_needs_serving(const struct vm *vm)
{
    uint64_t next = disk_next_time(&vm->disk);
    return next <= vm->now || (next == NO_TIME && vm->mbt.queues[FRAME_MODIFIED].count > 0);
}

/* Frames that a fault could have now. */
static inline uint32_t vm_takeable(const struct vm *vm)
{
    return mbt_available(&vm->mbt) + vm->held;
}

static inline uint64_t vm_overhead(const struct vm *vm)
{
    const struct counters *counters = &vm->counters;
    uint64_t traps =
        vm->fault_traps + counters->tlb_traps + counters->use_traps + counters->dirty_traps;
    return traps * vm->timing.trap + vm->layout.accesses * vm->timing.walk +
           (vm->host.examined + vm->pages_scanned) * vm->timing.scan - vm->overhead_taken;
}

#endif
