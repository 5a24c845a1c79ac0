/*
 * Decompression. libarchive's raw reader does all but two. For gzip it checks neither the CRC nor
 * the length, so a damaged file would be misread silently. For zstd it refuses the large windows of
 * `zstd --long`, in which long traces are often published.
 */
#include "trace/stream.h"

#include <archive.h>
#include <errno.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

struct packing {
    const char *name;
    const char *magic;
    size_t magic_size;
    int (*enable)(struct archive *archive); /* NULL for gzip and zstd */
    const char *advice;                     /* for what is recognised only to be refused */
};

static const struct packing packings[] = {
    {"gzip", "\x1f\x8b", 2, NULL, NULL},
    {"xz", "\xfd\x37zXZ", 5, archive_read_support_filter_xz, NULL},
    {"zstd", "\x28\xb5\x2f\xfd", 4, NULL, NULL},
    {"bzip2", "BZh", 3, archive_read_support_filter_bzip2, NULL},
    {"compress", "\x1f\x9d", 2, archive_read_support_filter_compress, NULL},
    {"zip", "PK\3\4", 4, NULL, "unpack it, or save a spreadsheet as CSV"},
    {"7z", "7z\xbc\xaf", 4, NULL, "unpack it first"},
    {"lz4", "\x04\x22\x4d\x18", 4, NULL, "pipe it through 'lz4 -dc'"},
};

enum { LONGEST_MAGIC = 5 };

static bool damaged(const char *name, const char *detail, struct error *err)
{
    return error_input(err, "the %s data is cut off or corrupt (%s)", name,
                       detail ? detail : "it ends too soon");
}

struct gzip_stream {
    struct stream stream;
    z_stream zlib;
    bool between_members;
};

/* Zeros may follow a member: tapes and some tools pad their files. */
static bool next_member(struct gzip_stream *gzip)
{
    struct stream *below = gzip->stream.below;
    while (below->at < below->end && *below->at == 0)
        below->at++;
    if (below->at == below->end)
        return false;
    gzip->between_members = false;
    inflateReset(&gzip->zlib);
    return true;
}

static bool read_gzip(struct stream *stream, char *out, size_t room, size_t *got, struct error *err)
{
    struct gzip_stream *gzip = (struct gzip_stream *)stream;
    struct stream *below = stream->below;
    z_stream *zlib = &gzip->zlib;
    zlib->next_out = (Bytef *)out;
    zlib->avail_out = (uInt)room;
    while (zlib->avail_out == room) {
        if (!stream_fill(below, 1, err))
            return false;
        if (gzip->between_members && stream_held(below) == 0)
            break;
        if (gzip->between_members && !next_member(gzip))
            continue;
        zlib->next_in = (const Bytef *)below->at;
        zlib->avail_in = (uInt)stream_held(below);
        int status = inflate(zlib, Z_NO_FLUSH);
        below->at = (const char *)zlib->next_in;
        if (status == Z_MEM_ERROR)
            return error_memory(err);
        if (status != Z_OK && status != Z_STREAM_END)
            return damaged("gzip", zlib->msg, err);
        gzip->between_members = status == Z_STREAM_END;
    }
    *got = room - zlib->avail_out;
    return true;
}

static void release_gzip(struct stream *stream)
{
    inflateEnd(&((struct gzip_stream *)stream)->zlib);
}

static bool push_gzip(struct stream **top, struct error *err)
{
    static const struct stream_kind kind = {sizeof(struct gzip_stream), read_gzip, release_gzip};
    enum { GZIP_WRAPPER = 16 };
    if (!stream_push(top, &kind, max_u64((*top)->capacity, STREAM_SMALL), err))
        return false;
    z_stream *zlib = &((struct gzip_stream *)*top)->zlib;
    return inflateInit2(zlib, MAX_WBITS + GZIP_WRAPPER) == Z_OK || error_memory(err);
}

struct zstd_stream {
    struct stream stream;
    ZSTD_DCtx *context;
    bool inside_frame;
};

static bool read_zstd(struct stream *stream, char *out, size_t room, size_t *got, struct error *err)
{
    struct zstd_stream *zstd = (struct zstd_stream *)stream;
    struct stream *below = stream->below;
    ZSTD_outBuffer output = {.size = room};
    output.dst = out;
    while (output.pos == 0) {
        if (!stream_fill(below, 1, err))
            return false;
        ZSTD_inBuffer input = {below->at, stream_held(below), 0};
        if (input.size == 0 && !zstd->inside_frame)
            break;
        size_t status = ZSTD_decompressStream(zstd->context, &output, &input);
        below->at += input.pos;
        if (ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation)
            return error_memory(err);
        if (ZSTD_isError(status))
            return damaged("zstd", ZSTD_getErrorName(status), err);
        zstd->inside_frame = status != 0;
        if (input.size == 0 && output.pos == 0 && zstd->inside_frame)
            return damaged("zstd", NULL, err);
    }
    *got = output.pos;
    return true;
}

static void release_zstd(struct stream *stream)
{
    ZSTD_freeDCtx(((struct zstd_stream *)stream)->context);
}

static bool push_zstd(struct stream **top, struct error *err)
{
    static const struct stream_kind kind = {sizeof(struct zstd_stream), read_zstd, release_zstd};
    if (!stream_push(top, &kind, max_u64((*top)->capacity, STREAM_SMALL), err))
        return false;
    ZSTD_DCtx *context = ((struct zstd_stream *)*top)->context = ZSTD_createDCtx();
    if (!context)
        return error_memory(err);
    ZSTD_DCtx_setParameter(context, ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
    return true;
}

/* A zstd file may start with a frame of anything, under one of 16 magic numbers. */
static bool starts_with_skippable_frame(const struct stream *stream)
{
    return stream_held(stream) >= 4 && (stream->at[0] & 0xf0) == 0x50 &&
           memcmp(stream->at + 1, "\x2a\x4d\x18", 3) == 0;
}

struct archive_stream {
    struct stream stream;
    struct archive *archive;
    const char *name;
    int64_t supplied;
    bool empty;
    struct error failure; /* of the stream below, which libarchive would hide */
};

static la_ssize_t supply(struct archive *archive, void *context, const void **bytes)
{
    (void)archive;
    struct archive_stream *self = context;
    struct stream *below = self->stream.below;
    if (!stream_fill(below, 1, &self->failure))
        return ARCHIVE_FATAL;
    la_ssize_t size = below->end - below->at;
    *bytes = below->at;
    below->at = below->end;
    self->supplied += size;
    return size;
}

static bool archive_failed(const struct archive_stream *self, struct error *err)
{
    if (self->failure.kind != ERROR_NONE) {
        *err = self->failure;
        return false;
    }
    if (archive_errno(self->archive) == ENOMEM)
        return error_memory(err);
    return damaged(self->name, archive_error_string(self->archive), err);
}

static bool read_archive(struct stream *stream, char *out, size_t room, size_t *got,
                         struct error *err)
{
    struct archive_stream *self = (struct archive_stream *)stream;
    la_ssize_t count = self->empty ? 0 : archive_read_data(self->archive, out, room);
    if (count < 0 || self->failure.kind != ERROR_NONE)
        return archive_failed(self, err);
    *got = (size_t)count;
    /* libarchive stops quietly at bytes that do not start a further bzip2 stream. */
    if (count == 0 && archive_filter_bytes(self->archive, -1) < self->supplied)
        return damaged(self->name, "stray bytes follow it", err);
    return true;
}

static void release_archive(struct stream *stream)
{
    archive_read_free(((struct archive_stream *)stream)->archive);
}

static bool push_archive(struct stream **top, const struct packing *packing, struct error *err)
{
    static const struct stream_kind kind = {sizeof(struct archive_stream), read_archive,
                                            release_archive};
    if (!stream_push(top, &kind, max_u64((*top)->capacity, STREAM_SMALL), err))
        return false;
    struct archive_stream *self = (struct archive_stream *)*top;
    struct archive *archive = self->archive = archive_read_new();
    self->name = packing->name;
    if (!archive || archive_read_support_format_raw(archive) != ARCHIVE_OK ||
        archive_read_support_format_empty(archive) != ARCHIVE_OK)
        return error_memory(err);
    /* Anything but OK means that it would run an outside program. */
    if (packing->enable(archive) != ARCHIVE_OK)
        return error_failed(err, "this system's libarchive cannot read %s", packing->name);
    if (archive_read_open(archive, self, NULL, supply, NULL) != ARCHIVE_OK)
        return archive_failed(self, err);
    /* A header that it cannot recognise would be passed through as data. */
    if (archive_filter_count(archive) < 2)
        return damaged(self->name, "its header is not whole", err);
    struct archive_entry *entry = NULL;
    int status = archive_read_next_header(archive, &entry);
    self->empty = status == ARCHIVE_EOF;
    return status == ARCHIVE_OK || self->empty || archive_failed(self, err);
}

bool stream_push_unpacker(struct stream **top, const char **compression, struct error *err)
{
    if (!stream_fill(*top, LONGEST_MAGIC, err))
        return false;
    if (starts_with_skippable_frame(*top)) {
        *compression = "zstd";
        return push_zstd(top, err);
    }
    for (size_t i = 0; i < COUNT_OF(packings); i++) {
        const struct packing *packing = &packings[i];
        if (stream_held(*top) < packing->magic_size ||
            memcmp((*top)->at, packing->magic, packing->magic_size) != 0)
            continue;
        if (packing->advice)
            return error_input(err, "this is a %s file: %s", packing->name, packing->advice);
        *compression = packing->name;
        return packing->enable           ? push_archive(top, packing, err)
               : packing == &packings[0] ? push_gzip(top, err)
                                         : push_zstd(top, err);
    }
    return true;
}
