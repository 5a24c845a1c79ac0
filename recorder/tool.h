/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the parts of the Valgrind tool share. A tool has no C library: it calls Valgrind's. */
#ifndef RECORDER_TOOL_H
#define RECORDER_TOOL_H

#include "pub_tool_basics.h"

#include "pub_tool_aspacemgr.h"
#include "pub_tool_libcassert.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_libcfile.h"
#include "pub_tool_libcprint.h"
#include "pub_tool_libcproc.h"
#include "pub_tool_machine.h"
#include "pub_tool_tooliface.h"
#include "pub_tool_vkiscnums.h"
#include "trace/recorded/packet.h"

/* These are in Valgrind's library, but not in the headers that it installs. */
SysRes VG_(do_syscall)(UWord number, UWord, UWord, UWord, UWord, UWord, UWord, UWord, UWord);
Int VG_(safe_fd)(Int fd);
Int VG_(fcntl)(Int fd, Int command, Addr argument);

static inline SysRes system_call(UWord number, UWord a, UWord b, UWord c, UWord d)
{
    return VG_(do_syscall)(number, a, b, c, d, 0, 0, 0, 0);
}

/* A system call of the program's that has succeeded. */
struct finished_call {
    ThreadId thread;
    UInt number;
    const UWord *args;
    UWord result;
};

/* channel.c: the way to the daemon. */

enum { SEEN_SLOTS = 4096 };

/* What the instrumented code reads and writes. */
struct channel {
    uint64_t *next;  /* the first free word of `packet` */
    uint64_t *limit; /* a superblock that starts at or past this calls channel_make_room */
    UInt thin_shift; /* log2 of the page size for thinning, or 0 to keep every reference */
    uint64_t seen[2][SEEN_SLOTS]; /* the pages read, and written, in this window */
    struct references_packet packet;
};

extern struct channel channel;

void channel_open(Int fd, UInt thin_shift);
/* Nothing more is sent, and the program runs on. */
void channel_close(void);
void channel_make_room(void);
void channel_flush(void);

/* What an event says. Its pid is this process's, unless it gives one. */
struct report {
    enum trace_event_kind kind;
    UInt pid, parent, flags;
    enum trace_advice advice;
    struct file_identity file;
    ULong address, length, offset, new_address, new_length;
    const HChar *name; /* may be NULL */
};

/* Sends the references so far, and then the event. */
void channel_report(struct report report);

/* instrument.c */
IRSB *instrument(VgCallbackClosure *closure, IRSB *in, const VexGuestLayout *layout,
                 const VexGuestExtents *extents, const VexArchInfo *host, IRType guest_word,
                 IRType host_word);

/* mappings.c: the address space. */
void mappings_start(ThreadId thread);
void mappings_grow_heap(Addr start, SizeT length, ThreadId thread);
void mappings_shrink_heap(Addr start, SizeT length);
void mappings_after_call(const struct finished_call *call);
/* FILE_PROGRAM if the thread is running the dynamic loader's code, else 0. */
UInt mappings_loader_flag(ThreadId thread);

/* files.c: the page cache. */

/* Whether `fd` is a file with pages. If so it has been introduced, with `flags` if it is new. */
Bool files_identify(Int fd, UInt flags, struct file_identity *file);
/* Whether files.c reports the buffers of this system call. */
Bool files_is_transfer(UInt number);
void files_before_call(UInt number, const UWord *args);
void files_after_call(const struct finished_call *call);

#endif
