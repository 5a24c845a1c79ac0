/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reports the program's address space: what exec put there, and each call that changes it. */
#include "recorder/tool.h"

#include <linux/auxvec.h>
#include <linux/mman.h>

/* These are in Valgrind's library, but not in the headers that it installs. */
extern Addr VG_(brk_base), VG_(brk_limit);
extern UWord *VG_(client_auxv);
Bool VG_(am_create_reservation)(Addr start, SizeT length, ShrinkMode mode, SSizeT extra);
SysRes VG_(am_mmap_anon_fixed_client)(Addr start, SizeT length, UInt protection);

/* Far above Valgrind's own memory, and below the program's stack. */
#define HEAP_START ((Addr)96 << 30)
#define HEAP_BYTES ((SizeT)24 << 30)

/* Devices that no file has, for memory that is shared and has no name. */
#define SHARED_ANONYMOUS_DEVICE (~(uint64_t)0)
#define SYSTEM_V_DEVICE (~(uint64_t)1)

enum { MOST_FIRST_SEGMENTS = 256 };

static NSegment loader; /* one of its segments; zero for a static program */

static Bool same_file(const NSegment *a, const NSegment *b)
{
    return a && a->kind == SkFileC && a->dev == b->dev && a->ino == b->ino;
}

UInt mappings_loader_flag(ThreadId thread)
{
    return same_file(VG_(am_find_nsegment)(VG_(get_IP)(thread)), &loader) ? FILE_PROGRAM : 0;
}

static void find_loader(void)
{
    for (const UWord *entry = VG_(client_auxv); entry[0] != AT_NULL; entry += 2) {
        const NSegment *segment = entry[0] == AT_BASE ? VG_(am_find_nsegment)(entry[1]) : NULL;
        if (segment && segment->kind == SkFileC)
            loader = *segment;
    }
}

/*
 * Valgrind stops brk at 8 MiB. malloc then goes on with mmap and never gives memory back, which the
 * program would not do by itself. So the heap is moved, before its first use, to where it can grow.
 */
static void move_heap(void)
{
    if (VG_(am_create_reservation)(HEAP_START + VKI_PAGE_SIZE, HEAP_BYTES, SmLower,
                                   -(SSizeT)VKI_PAGE_SIZE) &&
        !sr_isError(VG_(am_mmap_anon_fixed_client)(HEAP_START, VKI_PAGE_SIZE,
                                                   VKI_PROT_READ | VKI_PROT_WRITE)))
        VG_(brk_base) = VG_(brk_limit) = HEAP_START;
}

static void report_segment(const NSegment *segment)
{
    struct report map = {EVENT_MAP, .address = segment->start,
                         .length = segment->end + 1 - segment->start,
                         .flags = segment->hasW ? MAPPED_WRITABLE : 0};
    const HChar *name = segment->kind == SkFileC ? VG_(am_get_filename)(segment) : NULL;
    Int fd = name ? VG_(fd_open)(name, VKI_O_RDONLY, 0) : -1;
    if (fd >= 0) {
        if (files_identify(fd, FILE_PROGRAM, &map.file))
            map.offset = (ULong)segment->offset;
        VG_(close)(fd);
    }
    channel_report(map);
}

void mappings_start(ThreadId thread)
{
    Addr starts[MOST_FIRST_SEGMENTS];
    Int count = VG_(am_get_segment_starts)(SkFileC | SkAnonC, starts, MOST_FIRST_SEGMENTS);
    Addr stack_end = VG_(thread_get_stack_max)(thread) + 1;
    SizeT stack_size = VG_(thread_get_stack_size)(thread);
    const NSegment tool = *VG_(am_find_nsegment)((Addr)mappings_start);
    for (Int i = 0; i < count; i++) {
        const NSegment *segment = VG_(am_find_nsegment)(starts[i]);
        if (segment->end + 1 != stack_end && segment->start != VG_(brk_base) &&
            !same_file(segment, &tool))
            report_segment(segment);
    }
    channel_report((struct report){EVENT_MAP, .address = stack_end - stack_size,
                                   .length = stack_size, .flags = MAPPED_STACK | MAPPED_WRITABLE});
    find_loader();
    move_heap();
}

/* The page that holds the lower of the two breaks is in the heap both before and after. */
static void report_heap(enum trace_event_kind kind, UInt flags, Addr start, SizeT length)
{
    Addr first = VG_PGROUNDUP(start);
    Addr end = VG_PGROUNDUP(start + length);
    if (end > first)
        channel_report(
            (struct report){kind, .address = first, .length = end - first, .flags = flags});
}

void mappings_grow_heap(Addr start, SizeT length, ThreadId thread)
{
    (void)thread;
    report_heap(EVENT_MAP, MAPPED_HEAP | MAPPED_WRITABLE, start, length);
}

void mappings_shrink_heap(Addr start, SizeT length)
{
    report_heap(EVENT_UNMAP, 0, start, length);
}

/* To the kernel, shared memory is a file in tmpfs. */
static void map_shared_memory(struct report map, struct file_identity file)
{
    map.file = file;
    channel_report(
        (struct report){EVENT_FILE, .file = file, .length = map.length, .flags = FILE_IN_MEMORY});
    channel_report(map);
}

static void after_mmap(const struct finished_call *call)
{
    static UInt shared_count;
    UWord flags = call->args[3];
    struct report map = {EVENT_MAP, .address = call->result, .length = VG_PGROUNDUP(call->args[1])};
    map.flags = (flags & MAP_SHARED ? MAPPED_SHARED : 0U) |
                (flags & (MAP_POPULATE | MAP_LOCKED) ? MAPPED_POPULATED : 0U) |
                (call->args[2] & PROT_WRITE ? MAPPED_WRITABLE : 0U);
    if (!(flags & MAP_ANONYMOUS) &&
        files_identify((Int)call->args[4], mappings_loader_flag(call->thread), &map.file))
        map.offset = call->args[5];
    if (map.file.inode || !(flags & MAP_SHARED)) {
        channel_report(map);
        return;
    }
    struct file_identity file = {SHARED_ANONYMOUS_DEVICE,
                                 (ULong)VG_(getpid)() << 32 | shared_count++};
    map_shared_memory(map, file);
    channel_report((struct report){EVENT_FILE_REMOVE, .file = file});
}

/* The lengths of the System V segments that are attached, which shmdt does not give. */
static struct {
    Addr start;
    SizeT length;
} attached[64];

static void after_shmat(const struct finished_call *call)
{
    SizeT length = VG_(am_find_nsegment)(call->result)->end + 1 - call->result;
    for (SizeT i = 0; i < COUNT_OF(attached); i++)
        if (attached[i].length == 0) {
            attached[i].start = call->result;
            attached[i].length = length;
            break;
        }
    map_shared_memory((struct report){EVENT_MAP, .address = call->result, .length = length,
                                      .flags = MAPPED_SHARED | MAPPED_WRITABLE},
                      (struct file_identity){SYSTEM_V_DEVICE, call->args[0]});
}

static void after_shmdt(Addr start)
{
    for (SizeT i = 0; i < COUNT_OF(attached); i++)
        if (attached[i].length > 0 && attached[i].start == start) {
            channel_report(
                (struct report){EVENT_UNMAP, .address = start, .length = attached[i].length});
            attached[i].length = 0;
        }
}

static void report_advice(const UWord *args, enum trace_advice advice)
{
    channel_report(
        (struct report){EVENT_ADVISE, .address = args[0], .length = args[1], .advice = advice});
}

static void after_madvise(const UWord *args)
{
    static const UWord linux_advice[] = {[ADVICE_NORMAL] = MADV_NORMAL,
                                         [ADVICE_RANDOM] = MADV_RANDOM,
                                         [ADVICE_SEQUENTIAL] = MADV_SEQUENTIAL,
                                         [ADVICE_WILL_NEED] = MADV_WILLNEED,
                                         [ADVICE_DONT_NEED] = MADV_DONTNEED,
                                         [ADVICE_FREE] = MADV_FREE,
                                         [ADVICE_COLD] = MADV_COLD,
                                         [ADVICE_PAGE_OUT] = MADV_PAGEOUT};
    for (UInt advice = 0; advice < COUNT_OF(linux_advice); advice++)
        if (linux_advice[advice] == (UInt)args[2])
            report_advice(args, advice);
}

void mappings_after_call(const struct finished_call *call)
{
    const UWord *args = call->args;
    switch (call->number) {
    case __NR_mmap:
        after_mmap(call);
        break;
    case __NR_munmap:
        channel_report(
            (struct report){EVENT_UNMAP, .address = args[0], .length = VG_PGROUNDUP(args[1])});
        break;
    case __NR_mremap:
        channel_report((struct report){EVENT_REMAP, .address = args[0],
                                       .length = VG_PGROUNDUP(args[1]), .new_address = call->result,
                                       .new_length = VG_PGROUNDUP(args[2])});
        break;
    case __NR_shmat:
        after_shmat(call);
        break;
    case __NR_shmdt:
        after_shmdt(args[0]);
        break;
    case __NR_madvise:
        after_madvise(args);
        break;
    case __NR_mlock:
    case __NR_munlock:
        report_advice(args, call->number == __NR_mlock ? ADVICE_LOCK : ADVICE_UNLOCK);
        break;
    default:
        break;
    }
}
