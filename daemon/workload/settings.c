#include "workload/settings.h"

#include "base/suggest.h"
#include <strings.h>

#define HOUR 3600000000000ULL
#define DECADE (87600 * HOUR)
#define IN_BOTH (IN_PROCESS | IN_REGION) /* in a process, it describes the implicit data region */
#define AT(field) offsetof(struct values, field)
#define ONE_OF(...)                                                                                \
    .choices = (const char *const[])                                                               \
    {                                                                                              \
        __VA_ARGS__, NULL                                                                          \
    }
#define ONLY(pattern) (1U << PATTERN_##pattern)

/* Help is plain text, in which `backquotes` mark what is typed. */
/* clang-format off */
const struct setting mix_settings[] = {
    {"frames", IN_SYSTEM, TYPE_PAGES, AT(system.vm.frames), 1, MAX_FRAMES, .fallback = "1024",
     .rival = "memory", .live = true,
     .help = "Physical memory, in page frames."},
    {"memory", IN_SYSTEM, TYPE_SIZE, AT(memory), 16, UINT64_MAX, .derived = "from `frames`",
     .rival = "frames", .live = true,
     .help = "Physical memory in bytes, rounded down to whole frames."},
    {"page-size", IN_SYSTEM, TYPE_PAGE_SIZE, AT(system.vm.page_size), 16, 1 << 30, .fallback = "4K",
     .help = "Bytes in a page: a power of two."},
    {"os-frames", IN_SYSTEM, TYPE_PAGES, AT(system.vm.os_frames), 0, MAX_FRAMES, .fallback = "0",
     .help = "Frames reserved for the operating system, out of `frames`."},
    {"swap", IN_SYSTEM, TYPE_SLOTS, AT(system.vm.swap_slots), 0, MAX_PAGES, .fallback = "unlimited",
     .word = "unlimited", .word_value = UINT64_MAX, .rival = "swap-size",
     .help = "Swap space, in pages. A process that finds it full is ended."},
    {"swap-size", IN_SYSTEM, TYPE_SIZE, AT(swap_size), 0, 1ULL << 56, .rival = "swap",
     .help = "Swap space in bytes, rounded down to whole pages."},
    {"access-time", IN_SYSTEM, TYPE_TIME, AT(system.access_time), 1, HOUR, .fallback = "200ns",
     .help = "CPU time of one reference."},
    {"quantum", IN_SYSTEM, TYPE_TIME, AT(system.quantum), 1, DECADE, .fallback = "10ms",
     .live = true,
     .help = "CPU time that a process gets before the next one runs."},
    {"disk", IN_SYSTEM, TYPE_CHOICE, AT(disk), ONE_OF("hdd", "ssd", "nvme"),
     .help = "Gives `disk-time` and `disk-transfer` the figures of a kind of disk."},
    {"disk-time", IN_SYSTEM, TYPE_TIME, AT(system.disk_time), 0, HOUR, .fallback = "200us",
     .help = "Time for the first page of a disk request."},
    {"disk-transfer", IN_SYSTEM, TYPE_TIME, AT(system.disk_transfer), 0, HOUR,
     .derived = "`disk-time`",
     .help = "Time for each further page of a request."},
    {"disk-distribution", IN_SYSTEM, TYPE_CHOICE, AT(system.disk_distribution),
     ONE_OF("fixed", "exponential"), .fallback = "fixed",
     .help = "Whether `disk-time` is constant, or the mean of a random time."},
    {"trap-time", IN_SYSTEM, TYPE_TIME, AT(system.trap_time), 0, HOUR, .fallback = "0",
     .help = "CPU time of each fault, emulation trap and TLB refill trap."},
    {"switch-time", IN_SYSTEM, TYPE_TIME, AT(system.switch_time), 0, HOUR, .fallback = "0",
     .help = "CPU time of each context switch."},
    {"scan-time", IN_SYSTEM, TYPE_TIME, AT(system.scan_time), 0, HOUR, .fallback = "0",
     .help = "CPU time for each page that the scanner or a policy examines."},
    {"walk-time", IN_SYSTEM, TYPE_TIME, AT(system.walk_time), 0, HOUR, .fallback = "0",
     .help = "CPU time of each memory access in a page-table walk."},
    {"policy", IN_SYSTEM, TYPE_POLICY, AT(system.vm.policy), .fallback = "clock",
     .help = "The replacement policy, with any parameters: `aging:bits=8,interval=100`."},
    {"scope", IN_SYSTEM, TYPE_CHOICE, AT(system.vm.scope), ONE_OF("global", "process", "job"),
     .fallback = "global",
     .help = "Whose frames a fault may take."},
    {"allocation", IN_SYSTEM, TYPE_CHOICE, AT(system.vm.allocation),
     ONE_OF("equal", "proportional", "priority", "working-set", "pff"), .fallback = "equal",
     .help = "How frames are divided when the scope is not global."},
    {"pff-interval", IN_SYSTEM, TYPE_TIME, AT(system.pff_interval), 1, DECADE, .fallback = "1ms",
     .help = "CPU time between faults that `pff` allocation aims at."},
    {"load-control", IN_SYSTEM, TYPE_CHOICE, AT(system.load_control),
     ONE_OF("none", "working-set", "free-memory", "l=s", "half-busy"), .fallback = "working-set",
     .live = true,
     .help = "How the swapper decides which processes are active; `none` by default under Linux's "
             "`reclaim`."},
    {"window", IN_SYSTEM, TYPE_TIME, AT(system.window), 1, DECADE, .fallback = "auto",
     .word = "auto", .live = true,
     .help = "A working set is the pages used in this much of the process's own CPU time. "
             "With `auto` each process's is 20ms, or longer if its faults call for that."},
    {"scan", IN_SYSTEM, TYPE_TIME, AT(system.scan), 1, DECADE, .derived = "a quarter of `window`",
     .live = true,
     .help = "A process's CPU time between scans of its use bits. It grows with an `auto` window."},
    {"prepage", IN_SYSTEM, TYPE_FLAG, AT(system.prepage), .fallback = "yes", .live = true,
     .help = "Load the working set of a process when it is swapped in."},
    {"exact-working-set", IN_SYSTEM, TYPE_FLAG, AT(system.exact_working_set), .fallback = "no",
     .help = "Keep the exact working set beside the sampled one."},
    {"turn", IN_SYSTEM, TYPE_TIME, AT(system.turn), 0, DECADE, .fallback = "auto", .word = "auto",
     .live = true,
     .help = "How long a process stays in the balance set while others wait."},
    {"min-free", IN_SYSTEM, TYPE_PAGES, AT(system.min_free), 0, MAX_FRAMES, .fallback = "auto",
     .word = "auto", .live = true,
     .help = "Free frames under which `free-memory` load control swaps out."},
    {"paging", IN_SYSTEM, TYPE_CHOICE, AT(system.paging), ONE_OF("demand", "pure"),
     .fallback = "demand",
     .help = "With `pure`, a process runs only when all its pages are resident."},
    {"read-ahead", IN_SYSTEM, TYPE_PAGES, AT(system.vm.read_ahead), 0, MAX_READ_AHEAD,
     .fallback = "0",
     .help = "Pages read after the one that faulted."},
    {"free-pool", IN_SYSTEM, TYPE_PAGES, AT(system.vm.free_pool), 0, MAX_FRAMES, .fallback = "0",
     .help = "The page daemon wakes when fewer frames than this are free."},
    {"free-pool-high", IN_SYSTEM, TYPE_PAGES, AT(system.vm.free_pool_high), 0, MAX_FRAMES,
     .derived = "twice `free-pool`",
     .help = "The page daemon stops when this many are free."},
    {"reclaim", IN_SYSTEM, TYPE_CHOICE, AT(system.vm.reclaim), ONE_OF("policy", "classic", "mglru"),
     .derived = "`policy`",
     .help = "With `classic` or `mglru`, memory is managed as Linux does it, in place of `policy`, "
             "`scope`, `allocation`, `read-ahead` and `free-pool`."},
    {"swappiness", IN_SYSTEM, TYPE_COUNT, AT(system.vm.swappiness), 0, 200, .fallback = "60",
     .needs = "reclaim",
     .help = "Linux's readiness to swap rather than drop file pages; 100 is even."},
    {"page-cluster", IN_SYSTEM, TYPE_COUNT, AT(system.vm.page_cluster), 0, 10, .fallback = "3",
     .needs = "reclaim",
     .help = "Linux reads up to 2 to this power pages from a swap disk at once."},
    {"file-read-ahead", IN_SYSTEM, TYPE_SIZE, AT(system.vm.file_read_ahead), 0, 16 << 20,
     .fallback = "128K", .needs = "reclaim",
     .help = "The most that Linux reads ahead in a file."},
    {"swap-device", IN_SYSTEM, TYPE_CHOICE, AT(system.vm.swap_device), ONE_OF("disk", "zram"),
     .fallback = "disk", .needs = "reclaim",
     .help = "Where Linux swaps to: the disk, or compressed memory."},
    {"zram-time", IN_SYSTEM, TYPE_TIME, AT(system.vm.zram_time), 0, HOUR, .fallback = "5us",
     .needs = "reclaim",
     .help = "CPU time to compress a page, or to expand one."},
    {"zram-ratio", IN_SYSTEM, TYPE_COUNT, AT(system.vm.zram_ratio), 0, 1000, .fallback = "3",
     .needs = "reclaim", .word = "free",
     .help = "Pages that zram fits in a frame. It may take half of memory; `free` takes none."},
    {"page-table", IN_SYSTEM, TYPE_CHOICE, AT(system.vm.page_table),
     ONE_OF("direct", "linear", "multilevel", "hashed", "inverted"), .fallback = "direct",
     .help = "The layout of the page tables; `direct` counts no walks."},
    {"levels", IN_SYSTEM, TYPE_LEVELS, AT(levels), .fallback = "auto",
     .help = "The address bits of each level of a multi-level table, then those of the offset."},
    {"entry-size", IN_SYSTEM, TYPE_SIZE, AT(system.vm.entry_size), 0, 16, .fallback = "auto",
     .word = "auto",
     .help = "Bytes in an entry of a linear or multi-level table; `auto` is 4 if addresses fit 32 "
             "bits, else 8."},
    {"tlb", IN_SYSTEM, TYPE_PAGES, AT(system.vm.tlb), 0, MAX_TLB_ENTRIES, .fallback = "0",
     .help = "Entries in the TLB."},
    {"tlb-ways", IN_SYSTEM, TYPE_PAGES, AT(system.vm.tlb_ways), 0, MAX_TLB_ENTRIES,
     .fallback = "full", .word = "full",
     .help = "Entries in each set of the TLB."},
    {"tlb2", IN_SYSTEM, TYPE_PAGES, AT(system.vm.tlb2), 0, MAX_TLB_ENTRIES, .fallback = "0",
     .help = "Entries in the second-level TLB."},
    {"tlb2-ways", IN_SYSTEM, TYPE_PAGES, AT(system.vm.tlb2_ways), 0, MAX_TLB_ENTRIES,
     .fallback = "full", .word = "full",
     .help = "Entries in each set of the second level."},
    {"tlb-policy", IN_SYSTEM, TYPE_CHOICE, AT(system.vm.tlb_policy), ONE_OF("lru", "fifo"),
     .fallback = "lru",
     .help = "Which entry of a full TLB set is replaced."},
    {"tlb-switch", IN_SYSTEM, TYPE_CHOICE, AT(system.vm.tlb_switch), ONE_OF("flush", "tagged"),
     .fallback = "flush",
     .help = "Whether a context switch empties the TLB."},
    {"tlb-refill", IN_SYSTEM, TYPE_CHOICE, AT(system.vm.tlb_refill), ONE_OF("hardware", "trap"),
     .fallback = "hardware",
     .help = "What refills the TLB after a miss."},
    {"bits", IN_SYSTEM, TYPE_CHOICE, AT(system.vm.bits),
     ONE_OF("hardware", "emulated-dirty", "emulated"), .fallback = "hardware",
     .help = "Whether protection traps stand in for the dirty bit, or for it and the use bit."},
    {"verify", IN_SYSTEM, TYPE_FLAG, AT(system.vm.verify), .fallback = "no",
     .help = "Check the tables and the contents of pages as the run goes."},
    {"duration", IN_SYSTEM, TYPE_TIME, AT(system.duration), 0, DECADE, .fallback = "none",
     .word = "none", .live = true,
     .help = "Simulated time to stop at; else the run ends with its last process."},
    {"sample", IN_SYSTEM, TYPE_TIME, AT(system.sample), 1, DECADE, .fallback = "100ms",
     .live = true,
     .help = "Simulated time between samples of the statistics."},
    {"seed", IN_SYSTEM, TYPE_COUNT, AT(system.seed), 0, UINT64_MAX, .fallback = "1",
     .help = "The seed of every random stream."},

    {"count", IN_PROCESS, TYPE_COUNT, AT(kind.count), 0, MAX_PROCESSES, .fallback = "1",
     .help = "How many processes of this kind start, or are forked by each parent."},
    {"job", IN_PROCESS, TYPE_NAME, AT(job), .derived = "the section's name",
     .help = "The user who owns them, for `scope = job`."},
    {"program", IN_PROCESS, TYPE_NAME, AT(program), .derived = "the section's name", .layout = true,
     .help = "Processes of one program share code regions of the same name."},
    {"priority", IN_PROCESS, TYPE_COUNT, AT(kind.priority), 1, 1000000, .fallback = "1",
     .help = "Its weight under `allocation = priority`."},
    {"start", IN_PROCESS, TYPE_TIME, AT(kind.start), 0, DECADE, .fallback = "0",
     .help = "When they arrive."},
    {"references", IN_PROCESS, TYPE_COUNT, AT(kind.references), 0, UINT64_MAX,
     .fallback = "endless", .word = "endless",
     .help = "How many references each makes. A trace may end sooner."},
    {"frames", IN_PROCESS, TYPE_PAGES, AT(kind.frames), 0, MAX_FRAMES, .fallback = "auto",
     .word = "auto",
     .help = "The size of its own pool, in place of its share by `allocation`."},
    {"memory-limit", IN_PROCESS, TYPE_SIZE, AT(memory_limit), 0, 1ULL << 56, .derived = "none",
     .word = "none",
     .help = "Under Linux's `reclaim`, the most memory that its whole job may have, as a cgroup's "
             "`memory.max`."},
    {"burst", IN_PROCESS, TYPE_TIME, AT(kind.burst), 0, 24 * HOUR, .fallback = "0",
     .help = "Mean CPU time between sleeps; exponential."},
    {"sleep", IN_PROCESS, TYPE_TIME, AT(kind.sleep), 0, 24 * HOUR, .fallback = "0",
     .help = "Mean length of a sleep; exponential. With 0 it never sleeps."},
    {"request-ahead", IN_PROCESS, TYPE_COUNT, AT(kind.request_ahead), 0, MAX_REQUEST_AHEAD,
     .fallback = "0",
     .help = "Request paging: it names the pages of this many references to come."},
    {"parent", IN_PROCESS, TYPE_NAME, AT(parent),
     .help = "The kind of process that forks this one."},
    {"fork-after", IN_PROCESS, TYPE_COUNT, AT(kind.fork_after), 0, 1ULL << 62, .fallback = "0",
     .needs = "parent",
     .help = "The parent's references before its first fork."},
    {"fork-every", IN_PROCESS, TYPE_COUNT, AT(kind.fork_every), 0, 1ULL << 42, .fallback = "0",
     .needs = "parent",
     .help = "The parent's references between forks."},
    {"exec", IN_PROCESS, TYPE_NAME, AT(exec),
     .help = "The kind of process that this one becomes."},
    {"exec-after", IN_PROCESS, TYPE_COUNT, AT(kind.exec_after), 0, 1ULL << 62, .fallback = "0",
     .needs = "exec",
     .help = "Its references before the exec."},

    {"type", IN_REGION, TYPE_CHOICE, AT(type),
     ONE_OF("data", "code", "heap", "stack", "shared-file", "private-file"),
     .derived = "its name if that is a type, else `data`", .layout = true,
     .help = "Where its pages come from and go to."},
    {"file", IN_REGION, TYPE_NAME, AT(file),
     .derived = "`PROGRAM.NAME` for code, else `PROCESS.NAME`", .layout = true,
     .help = "Code and mapped files with the same `file` share its pages."},
    {"pages", IN_BOTH, TYPE_PAGES, AT(pages), 1, MAX_PAGES, .rival = "size",
     .help = "Its size in pages."},
    {"size", IN_BOTH, TYPE_SIZE, AT(size), 1, UINT64_MAX, .rival = "pages",
     .help = "Its size in bytes, rounded up to whole pages."},
    {"base", IN_BOTH, TYPE_ADDRESS, AT(base), 0, UINT64_MAX,
     .derived = "one unmapped page after the last region", .layout = true,
     .help = "Its lowest address, at the start of a page."},
    {"protection", IN_BOTH, TYPE_CHOICE, AT(protection), ONE_OF("r", "rw"),
     .derived = "`r` for code, else `rw`", .layout = true,
     .help = "A write to an `r` region ends the process."},
    {"weight", IN_BOTH, TYPE_REAL, AT(pattern.weight), 0, 1000000000, .derived = "equal",
     .help = "Its part of the process's references."},
    {"writes", IN_BOTH, TYPE_SHARE, AT(pattern.writes), .fallback = "0",
     .help = "The share of references that write."},
    {"pattern", IN_BOTH, TYPE_CHOICE, AT(pattern.type),
     ONE_OF("uniform", "loop", "zipf", "hot-cold", "phases", "matrix", "stack", "trace"),
     .derived = "`uniform`; `stack` for a stack; `trace` with a `trace`",
     .help = "The order in which pages are used."},
    {"reach", IN_BOTH, TYPE_PAGES, AT(pattern.reach), 1, MAX_PAGES, .derived = "`pages`",
     .patterns = ~(ONLY(MATRIX) | ONLY(TRACE)),
     .help = "The pages that the pattern covers. More than `pages` leads to an addressing fault."},

    {"alpha", IN_BOTH, TYPE_REAL, AT(pattern.alpha), 0, 16, .fallback = "1", .patterns = ONLY(ZIPF),
     .help = "The skew: page k is used in proportion to 1/(k+1)^alpha."},
    {"hot-pages", IN_BOTH, TYPE_SHARE, AT(pattern.hot_pages), .fallback = "0.1",
     .patterns = ONLY(HOT_COLD),
     .help = "The share of pages that are hot."},
    {"hot-references", IN_BOTH, TYPE_SHARE, AT(pattern.hot_references), .fallback = "0.9",
     .patterns = ONLY(HOT_COLD),
     .help = "The share of references that go to them."},
    {"locality", IN_BOTH, TYPE_PAGES, AT(pattern.locality), 1, MAX_PAGES,
     .derived = "200, or all if fewer", .patterns = ONLY(PHASES),
     .help = "The adjacent pages that a phase uses."},
    {"phase-length", IN_BOTH, TYPE_COUNT, AT(pattern.phase_length), 1, UINT64_MAX,
     .fallback = "2000000", .patterns = ONLY(PHASES),
     .help = "References in a phase."},
    {"rows", IN_BOTH, TYPE_PAGES, AT(pattern.rows), 1, MAX_PAGES, .derived = "as many as fit",
     .patterns = ONLY(MATRIX),
     .help = "Rows of the matrix, which is stored row after row."},
    {"columns", IN_BOTH, TYPE_PAGES, AT(pattern.columns), 1, MAX_PAGES,
     .derived = "as many as fit; a page of them without `rows`", .patterns = ONLY(MATRIX),
     .help = "Elements in a row."},
    {"element-size", IN_BOTH, TYPE_SIZE, AT(pattern.element_size), 1, 1 << 30, .fallback = "8",
     .patterns = ONLY(MATRIX),
     .help = "Bytes in an element."},
    {"order", IN_BOTH, TYPE_CHOICE, AT(pattern.order), ONE_OF("rows", "columns"),
     .fallback = "rows", .patterns = ONLY(MATRIX),
     .help = "Whether it goes along the rows or down the columns."},
    {"drift", IN_BOTH, TYPE_SHARE, AT(pattern.drift), .fallback = "0.01", .patterns = ONLY(STACK),
     .help = "The share of references after which it moves a page deeper or back."},
    {"trace", IN_PROCESS, TYPE_PATH, AT(trace.path), .patterns = ONLY(TRACE),
     .help = "A trace file or named pipe, relative to the mix, or `-` for standard input."},
    {"format", IN_PROCESS, TYPE_NAME, AT(trace.format), .derived = "detected",
     .patterns = ONLY(TRACE),
     .help = "The format of the trace."},
    {"trace-columns", IN_PROCESS, TYPE_PATH, AT(trace.columns), .derived = "detected",
     .patterns = ONLY(TRACE),
     .help = "The columns of a trace that is a table, as for `--columns`. It may be written "
             "`columns`."},
    {"trace-base", IN_PROCESS, TYPE_COUNT, AT(trace.base), 10, 16, .derived = "detected",
     .patterns = ONLY(TRACE),
     .help = "10 or 16: how the trace writes addresses. It may be written `base`."},
    {"split", IN_PROCESS, TYPE_FLAG, AT(trace.split), .fallback = "no", .patterns = ONLY(TRACE),
     .help = "An access that crosses pages is a reference to each."},
    {"trace-pid", IN_PROCESS, TYPE_COUNT, AT(trace.pid), 0, UINT64_MAX, .patterns = ONLY(TRACE),
     .help = "The process to take from a trace of several."},
    {0},
};
/* clang-format on */

_Static_assert(COUNT_OF(mix_settings) <= MAX_SETTINGS, "raise MAX_SETTINGS");

const struct setting *setting_find(enum section_type section, const char *name)
{
    for (const struct setting *setting = mix_settings; setting->name; setting++)
        if ((setting->sections & section) && strcasecmp(setting->name, name) == 0)
            return setting;
    return NULL;
}

static const char *section_word(unsigned sections)
{
    return sections & IN_SYSTEM ? "system" : sections & IN_PROCESS ? "process" : "region";
}

const struct setting *setting_lookup(enum section_type section, const char *name, struct error *err)
{
    const struct setting *found = setting_find(section, name);
    if (found)
        return found;
    struct suggestion suggestion = {.typed = name};
    for (const struct setting *setting = mix_settings; setting->name; setting++) {
        if (strcasecmp(setting->name, name) == 0) {
            error_set(err, ERROR_INPUT, "'%s' is a %s key, not a %s key", setting->name,
                      section_word(setting->sections), section_word(section));
            return NULL;
        }
        if (setting->sections & section)
            suggestion_offer(&suggestion, setting->name);
    }
    if (strcasecmp(name, "swapper") == 0)
        suggestion.best = "load-control";
    error_set(err, ERROR_INPUT, "unknown %s key '%.64s'%s", section_word(section), name,
              suggestion.best ? suggestion_hint(&suggestion) : "; workset-mix(5) lists the keys");
    return NULL;
}
