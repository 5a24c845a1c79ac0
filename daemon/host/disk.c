#include "host/disk.h"

#include "base/compiler.h"
#include <errno.h>
#include <stddef.h>
#include <sys/statvfs.h>
#ifdef __linux__
#include <sys/vfs.h>
#else
#include <sys/mount.h>
#include <sys/param.h>
#endif

#ifdef __linux__
/* Kinds are listed for being local, so one that we have never heard of gets the safe treatment. */
static bool is_local(const struct statfs *disk)
{
    static const uint32_t local[] = {
        0x0000ef53, /* ext2, ext3, ext4 */
        0x58465342, /* XFS */
        0x9123683e, /* Btrfs */
        0x2fc12fc1, /* ZFS */
        0xf2f52010, /* F2FS */
        0xca451a4e, /* bcachefs */
        0x01021994, /* tmpfs */
        0x794c7630, /* overlayfs */
    };
    for (size_t i = 0; i < COUNT_OF(local); i++)
        if ((uint32_t)disk->f_type == local[i])
            return true;
    return false;
}
#else
static bool is_local(const struct statfs *disk)
{
    return (disk->f_flags & MNT_LOCAL) != 0;
}
#endif

bool disk_is_local(int fd)
{
    struct statfs disk;
    return fstatfs(fd, &disk) == 0 && is_local(&disk);
}

uint64_t disk_room(const char *path)
{
    struct statvfs disk;
    return statvfs(path, &disk) == 0 ? (uint64_t)disk.f_bavail * disk.f_frsize : UINT64_MAX;
}

bool disk_full_errno(int number)
{
    return number == ENOSPC || number == EDQUOT;
}
