/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Reports what the program does to the page cache and to pipes. The kernel is asked about a
 * descriptor at each use, so dup, fork and inherited descriptors need no tracking.
 */
#include "recorder/tool.h"

#include <linux/fadvise.h>
#include <linux/fcntl.h>
#include <linux/magic.h>

enum { NULL_DEVICE = 0x103 };

/* The files that this process has introduced lately. To introduce one again only costs time. */
static struct file_identity introduced[256];

static Bool is_installed(const HChar *path)
{
    static const HChar *const folders[] = {"/usr/", "/lib/", "/lib64/", "/bin/", "/sbin/", "/etc/"};
    for (SizeT i = 0; i < COUNT_OF(folders); i++)
        if (VG_(strncmp)(path, folders[i], VG_(strlen)(folders[i])) == 0)
            return True;
    return False;
}

/* False for a file of /proc or /sys, which is made up as it is read. */
static Bool introduce(Int fd, struct report report)
{
    static HChar path[PACKET_NAME_BYTES];
    struct vki_statfs system = {0};
    system_call(__NR_fstatfs, (UWord)fd, (UWord)&system, 0, 0);
    if (system.f_type == PROC_SUPER_MAGIC || system.f_type == SYSFS_MAGIC ||
        system.f_type == CGROUP_SUPER_MAGIC || system.f_type == CGROUP2_SUPER_MAGIC)
        return False;
    HChar link[32];
    VG_(sprintf)(link, "/proc/self/fd/%d", fd);
    SSizeT length = VG_(readlink)(link, path, sizeof path - 1);
    path[length > 0 ? length : 0] = '\0';
    report.name = path;
    report.flags |= (is_installed(path) ? FILE_INSTALLED : 0U) |
                    (system.f_type == TMPFS_MAGIC ? FILE_IN_MEMORY : 0U);
    channel_report(report);
    return True;
}

Bool files_identify(Int fd, UInt flags, struct file_identity *file)
{
    struct vg_stat status;
    if (VG_(fstat)(fd, &status) != 0 || !(VKI_S_ISREG(status.mode) || VKI_S_ISFIFO(status.mode)))
        return False;
    flags |= VKI_S_ISFIFO(status.mode) ? FILE_PIPE : 0U;
    struct file_identity found = {status.dev, status.ino};
    struct file_identity *known = &introduced[found.inode % COUNT_OF(introduced)];
    if ((known->device != found.device || known->inode != found.inode) &&
        !introduce(fd, (struct report){EVENT_FILE, .file = found, .length = (ULong)status.size,
                                       .flags = flags}))
        return False;
    *file = *known = found;
    return True;
}

/* A call that moves data between a descriptor and the program's memory. */
static const struct transfer {
    UInt number;
    Bool writes;     /* to the descriptor */
    Bool vectored;   /* its buffer is an array of iovec */
    Bool positioned; /* its fourth argument is an offset, or -1 */
} transfers[] = {
    {__NR_read, False, False, False},   {__NR_write, True, False, False},
    {__NR_pread64, False, False, True}, {__NR_pwrite64, True, False, True},
    {__NR_readv, False, True, False},   {__NR_writev, True, True, False},
    {__NR_preadv, False, True, True},   {__NR_pwritev, True, True, True},
    {__NR_preadv2, False, True, True},  {__NR_pwritev2, True, True, True},
};

static const struct transfer *find_transfer(UInt number)
{
    for (SizeT i = 0; i < COUNT_OF(transfers); i++)
        if (transfers[i].number == number)
            return &transfers[i];
    return NULL;
}

Bool files_is_transfer(UInt number)
{
    return find_transfer(number) != NULL;
}

/* Where the transfer of `length` bytes that has just moved the descriptor's offset began. */
static ULong offset_before(Int fd, ULong length)
{
    Off64T now = VG_(lseek)(fd, 0, VKI_SEEK_CUR);
    return now > (Off64T)length ? (ULong)now - length : 0;
}

static Bool is_null_device(Int fd)
{
    struct vg_stat status;
    return VG_(fstat)(fd, &status) == 0 && VKI_S_ISCHR(status.mode) && status.rdev == NULL_DEVICE;
}

static void after_transfer(const struct finished_call *call, const struct transfer *transfer)
{
    Int fd = (Int)call->args[0];
    struct report report = {transfer->writes ? EVENT_FILE_WRITE : EVENT_FILE_READ, .flags = 0};
    if (!(VG_(fcntl)(fd, VKI_F_GETFL, 0) & O_DIRECT) &&
        files_identify(fd, mappings_loader_flag(call->thread), &report.file))
        report.offset = transfer->positioned && (Word)call->args[3] >= 0
                            ? call->args[3]
                            : offset_before(fd, call->result);
    else if (is_null_device(fd))
        return;
    else
        report = (struct report){EVENT_TOUCH, .flags = transfer->writes ? 0 : TOUCH_WRITE};
    const struct vki_iovec whole = {(void *)call->args[1], call->result};
    const struct vki_iovec *piece = transfer->vectored ? whole.iov_base : &whole;
    for (ULong left = call->result; left > 0; left -= report.length, piece++) {
        report.address = (Addr)piece->iov_base;
        report.length = min_u64(left, piece->iov_len);
        if (report.length > 0)
            channel_report(report);
        report.offset += report.kind == EVENT_TOUCH ? 0 : report.length;
    }
}

static void report_on(UWord fd, struct report report)
{
    if (files_identify((Int)fd, 0, &report.file))
        channel_report(report);
}

/* One side of a copy inside the kernel. `end`, if given, points to the offset after it. */
static void report_copy(enum trace_event_kind kind, UWord fd, UWord end, ULong length)
{
    ULong offset = end ? *(const ULong *)end - length : offset_before((Int)fd, length);
    if (length > 0)
        report_on(fd, (struct report){kind, .offset = offset, .length = length});
}

static void after_fadvise(const UWord *args)
{
    static const UWord linux_advice[] = {[ADVICE_NORMAL] = POSIX_FADV_NORMAL,
                                         [ADVICE_RANDOM] = POSIX_FADV_RANDOM,
                                         [ADVICE_SEQUENTIAL] = POSIX_FADV_SEQUENTIAL,
                                         [ADVICE_WILL_NEED] = POSIX_FADV_WILLNEED,
                                         [ADVICE_DONT_NEED] = POSIX_FADV_DONTNEED};
    for (UInt advice = 0; advice < COUNT_OF(linux_advice); advice++)
        if (linux_advice[advice] == (UInt)args[3])
            report_on(args[0], (struct report){EVENT_FILE_ADVISE, .offset = args[1],
                                               .length = args[2], .advice = advice});
}

/* The file that the call under way removes, if it succeeds. */
static struct file_identity doomed;

static void note_last_link(UWord folder, UWord path)
{
    struct vki_stat status;
    SysRes found = system_call(__NR_newfstatat, folder, path, (UWord)&status, AT_SYMLINK_NOFOLLOW);
    if (!sr_isError(found) && VKI_S_ISREG(status.st_mode) && status.st_nlink == 1)
        doomed = (struct file_identity){status.st_dev, status.st_ino};
}

/* A temporary file is often unlinked at once, and its pages go when it is closed. */
static void before_close(Int fd)
{
    struct vg_stat status;
    if (VG_(fstat)(fd, &status) == 0 && VKI_S_ISREG(status.mode) && status.nlink == 0)
        channel_report((struct report){EVENT_FILE_REMOVE, .file = {status.dev, status.ino}});
}

void files_before_call(UInt number, const UWord *args)
{
    const struct transfer *transfer = find_transfer(number);
    struct file_identity file;
    doomed = (struct file_identity){0};
    /* A file is introduced with the size that it had before it was written. */
    if (transfer && transfer->writes)
        files_identify((Int)args[0], 0, &file);
    else if (number == __NR_close)
        before_close((Int)args[0]);
    else if (number == __NR_unlinkat)
        note_last_link(args[0], args[1]);
#ifdef __NR_unlink
    else if (number == __NR_unlink)
        note_last_link((UWord)AT_FDCWD, args[0]);
#endif
}

void files_after_call(const struct finished_call *call)
{
    const UWord *args = call->args;
    const struct transfer *transfer = find_transfer(call->number);
    if (transfer && call->result > 0)
        after_transfer(call, transfer);
    switch (call->number) {
    case __NR_sendfile:
        report_copy(EVENT_FILE_READ, args[1], args[2], call->result);
        report_copy(EVENT_FILE_WRITE, args[0], 0, call->result);
        break;
    case __NR_copy_file_range:
    case __NR_splice:
        report_copy(EVENT_FILE_READ, args[0], args[1], call->result);
        report_copy(EVENT_FILE_WRITE, args[2], args[3], call->result);
        break;
    case __NR_openat:
        if (args[2] & O_TRUNC)
            report_on(call->result, (struct report){EVENT_FILE_RESIZE, .length = 0});
        break;
    case __NR_ftruncate:
        report_on(args[0], (struct report){EVENT_FILE_RESIZE, .length = args[1]});
        break;
    case __NR_fsync:
    case __NR_fdatasync:
        report_on(args[0], (struct report){.kind = EVENT_FILE_SYNC});
        break;
    case __NR_fadvise64:
        after_fadvise(args);
        break;
    case __NR_readahead:
        report_on(args[0], (struct report){EVENT_FILE_ADVISE, .offset = args[1], .length = args[2],
                                           .advice = ADVICE_WILL_NEED});
        break;
#ifdef __NR_unlink
    case __NR_unlink:
#endif
    case __NR_unlinkat:
        if (doomed.inode)
            channel_report((struct report){EVENT_FILE_REMOVE, .file = doomed});
        break;
    default:
        break;
    }
}
