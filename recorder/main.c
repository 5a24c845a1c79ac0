/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The Valgrind tool behind `workset record`: its options, and the life of processes and threads. */
#include "recorder/tool.h"

#include "pub_tool_clientstate.h"
#include "pub_tool_mallocfree.h"
#include "pub_tool_options.h"
#include "pub_tool_threadstate.h"

/* This is in Valgrind's library, but not in the headers that it installs. */
extern Bool VG_(clo_trace_children);

static Long packets_fd = -1;
static Long thin_shift;
static Bool follows_children;

static UInt threads;        /* that are alive */
static Bool *in_transfer;   /* for each thread: files.c will report this call's buffers */
static struct report birth; /* for the child of the fork under way to send */
static Addr last_touch;     /* the page and flags of this call's last EVENT_TOUCH */
static Int birth_pipe[2] = {-1, -1};

/*
 * The linker sends Valgrind's calls of its debug-information reader here. A recording needs no
 * symbols, and the reader takes most of the start-up time and gives up on some compilers' DWARF.
 */
ULong __wrap_vgPlain_di_notify_mmap(Addr address, Bool allow_tool, Int fd);
ULong __wrap_vgPlain_di_notify_mmap(Addr address, Bool allow_tool, Int fd)
{
    (void)address, (void)allow_tool, (void)fd;
    return 0;
}

static Bool take_option(const HChar *word)
{
    return VG_INT_CLO(word, "--packets-fd", packets_fd) ||
           VG_BINT_CLO(word, "--thin-shift", thin_shift, 0, 30);
}

static void print_usage(void)
{
    VG_(printf)("    --packets-fd=N    the socket to send the recording to\n");
    VG_(printf)("    --thin-shift=N    skip repeats of pages of 2^N bytes [0: keep all]\n");
}

static void print_debug_usage(void)
{
}

/*
 * Moves the descriptor that `option` names to where the program can neither see nor close it, and
 * rewrites the option for the Valgrind that an exec will start. Gives the new descriptor, or -1.
 */
static Int hide_descriptor(const HChar *option)
{
    SizeT length = VG_(strlen)(option);
    for (Word i = 0; i < VG_(sizeXA)(VG_(args_for_valgrind)); i++) {
        HChar **word = VG_(indexXA)(VG_(args_for_valgrind), i);
        if (VG_(strncmp)(*word, option, length) != 0)
            continue;
        Int fd = VG_(safe_fd)((Int)VG_(strtoll10)(*word + length, NULL));
        if (follows_children)
            VG_(fcntl)(fd, VKI_F_SETFD, 0);
        *word = VG_(malloc)("option", length + sizeof "2147483647");
        VG_(sprintf)(*word, "%s%d", option, fd);
        return fd;
    }
    return -1;
}

/*
 * Valgrind puts a library of its own first in LD_PRELOAD. This tool has no use for it, and its
 * pages would be taken for the program's.
 */
static void drop_preload(void)
{
    HChar *list = VG_(getenv)("LD_PRELOAD");
    const HChar *colon = list ? VG_(strchr)(list, ':') : NULL;
    if (colon)
        VG_(memmove)(list, colon + 1, VG_(strlen)(colon));
    else if (list)
        list[0] = '\0';
}

static void after_options(void)
{
    if (packets_fd < 0) {
        VG_(fmsg)("this tool is for `workset record` to run\n");
        VG_(exit)(1);
    }
    follows_children = VG_(clo_trace_children);
    drop_preload();
    hide_descriptor("--log-fd=");
    channel_open(hide_descriptor("--packets-fd="), (UInt)thin_shift);
    in_transfer = VG_(calloc)("threads", VG_N_THREADS, sizeof *in_transfer);
}

static void thread_starts(ThreadId thread)
{
    if (threads++ > 0) {
        channel_report((struct report){.kind = EVENT_THREAD_START});
        return;
    }
    channel_report((struct report){EVENT_EXEC, .name = VG_(args_the_exename)});
    mappings_start(thread);
}

static void thread_ends(ThreadId thread)
{
    (void)thread;
    if (threads > 1) {
        threads--;
        channel_report((struct report){.kind = EVENT_THREAD_END});
    }
}

static void process_ends(Int status)
{
    (void)status;
    channel_report((struct report){.kind = EVENT_EXIT});
}

/*
 * A child is a copy of its parent at the moment of the fork, so the fork must be in the recording
 * before either does more. The child reports it, and then closes a pipe on which the parent waits.
 */
static void before_fork(ThreadId thread)
{
    (void)thread;
    birth.parent = (UInt)VG_(getpid)();
    if (VG_(pipe)(birth_pipe) != 0)
        birth_pipe[0] = birth_pipe[1] = -1;
}

static void close_birth_pipe(Bool wait)
{
    HChar byte;
    if (birth_pipe[0] < 0)
        return;
    VG_(close)(birth_pipe[1]);
    while (wait && VG_(read)(birth_pipe[0], &byte, 1) == -VKI_EINTR)
        continue;
    VG_(close)(birth_pipe[0]);
    birth_pipe[0] = birth_pipe[1] = -1;
}

static void in_child(ThreadId thread)
{
    (void)thread;
    threads = 1;
    if (!follows_children)
        channel_close();
    channel_report(birth);
    close_birth_pipe(False);
}

static Bool lends_memory(UInt number, const UWord *args)
{
#ifdef __NR_vfork
    if (number == __NR_vfork)
        return True;
#endif
    return number == __NR_clone && args[0] & VKI_CLONE_VM;
}

/* A child that SIGKILL ended could not say so. The daemon ignores a second exit. */
static void report_if_gone(UWord pid)
{
    if (pid > 0 && sr_isError(system_call(__NR_kill, pid, 0, 0, 0)))
        channel_report((struct report){EVENT_EXIT, .pid = (UInt)pid});
}

static Bool is_beyond_valgrind(const HChar *path)
{
    struct vg_stat status;
    HChar start[5] = "";
    if (sr_isError(VG_(stat)(path, &status)) || !VKI_S_ISREG(status.mode))
        return False;
    Int fd = VG_(fd_open)(path, VKI_O_RDONLY, 0);
    if (fd >= 0) {
        VG_(read)(fd, start, sizeof start);
        VG_(close)(fd);
    }
    Bool is_32_bit = VG_(memcmp)(start, "\177ELF\1", sizeof start) == 0;
    return is_32_bit || status.mode & (VKI_S_ISUID | VKI_S_ISGID);
}

/* An exec of a program that Valgrind cannot run would fail. It is better run unrecorded. */
static void before_exec(const HChar *path)
{
    if (follows_children && is_beyond_valgrind(path)) {
        VG_(umsg)("not recorded: %s\n", path);
        VG_(clo_trace_children) = False;
    }
}

static void before_call(ThreadId thread, UInt number, UWord *args, UInt count)
{
    (void)count;
    channel_flush();
    last_touch = 0;
    in_transfer[thread] = files_is_transfer(number);
    birth = (struct report){EVENT_FORK, .flags = lends_memory(number, args) ? FORK_BORROWS : 0};
    files_before_call(number, args);
    if (number == __NR_execve)
        before_exec((const HChar *)args[0]);
}

static void after_call(ThreadId thread, UInt number, UWord *args, UInt count, SysRes result)
{
    (void)count;
    close_birth_pipe(True);
    VG_(clo_trace_children) = follows_children;
    if (sr_isError(result))
        return;
    const struct finished_call call = {thread, number, args, sr_Res(result)};
    mappings_after_call(&call);
    files_after_call(&call);
    if (number == __NR_wait4)
        report_if_gone(call.result);
}

static void report_touch(CorePart part, ThreadId thread, Addr start, SizeT size, UInt flags)
{
    Bool by_kernel = part == Vg_CoreSignal || (part == Vg_CoreSysCall && !in_transfer[thread]);
    if (!by_kernel || size == 0 || !VG_(am_is_valid_for_client)(start, size, VKI_PROT_READ))
        return;
    /* Valgrind tells of a structure field by field. */
    Bool repeat = (VG_PGROUNDDN(start) | flags) == last_touch &&
                  (VG_PGROUNDDN(start + size - 1) | flags) == last_touch;
    last_touch = VG_PGROUNDDN(start + size - 1) | flags;
    if (!repeat)
        channel_report(
            (struct report){EVENT_TOUCH, .address = start, .length = size, .flags = flags});
}

static void kernel_reads(CorePart part, ThreadId thread, const HChar *what, Addr start, SizeT size)
{
    (void)what;
    report_touch(part, thread, start, size, 0);
}

static void kernel_wrote(CorePart part, ThreadId thread, Addr start, SizeT size)
{
    report_touch(part, thread, start, size, TOUCH_WRITE);
}

static void before_options(void)
{
    VG_(details_name)("workset");
    VG_(details_description)("a recorder of page references");
    VG_(details_copyright_author)("Copyright (c) 2026 The Workset authors; GNU GPL 2 or later.");
    VG_(details_bug_reports_to)("the Workset authors");
    VG_(details_avg_translation_sizeB)(640);
    VG_(basic_tool_funcs)(after_options, instrument, process_ends);
    VG_(needs_command_line_options)(take_option, print_usage, print_debug_usage);
    VG_(needs_syscall_wrapper)(before_call, after_call);
    VG_(track_pre_thread_first_insn)(thread_starts);
    VG_(track_pre_thread_ll_exit)(thread_ends);
    VG_(track_new_mem_brk)(mappings_grow_heap);
    VG_(track_die_mem_brk)(mappings_shrink_heap);
    VG_(track_pre_mem_read)(kernel_reads);
    VG_(track_post_mem_write)(kernel_wrote);
    VG_(atfork)(before_fork, NULL, in_child);
}

VG_DETERMINE_INTERFACE_VERSION(before_options)
