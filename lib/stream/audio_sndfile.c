/* libsndfile on a vb_input. The library seeks, so what it reads of a pipe is copied to a nameless
 * file: the header of a format that can then stream, and the whole of any other. */
#include <errno.h>
#include <sndfile.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "stream/audio_source.h"

enum {
    SIGNATURE_SIZE = 64,
    HEADER_MAX = 1 << 13,       /* a file with no frames and more bytes than this hides its audio */
    PIPE_SEEK_MAX = 0x7E000000, /* beyond it lie placeholder lengths and the search for the end */
    READS_A_SECOND = 50
};

static const sf_count_t pipe_length = (sf_count_t)1 << 46;

typedef struct bridge {
    vb_input *input;
    SNDFILE *file;
    SF_INFO info;
    sf_count_t frames_read;
    sf_count_t position, length;
    int fd; /* holds the first `stored` bytes, from `start` on */
    off_t start;
    sf_count_t stored;
    FILE *copy;
    bool streaming; /* the rest comes straight from the input */
} bridge;

static sf_count_t get_length(void *context) {
    return ((bridge *)context)->length;
}

static sf_count_t tell(void *context) {
    return ((bridge *)context)->position;
}

static sf_count_t seek(sf_count_t offset, int whence, void *context) {
    bridge *self = context;
    sf_count_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? self->position : self->length;
    sf_count_t limit = self->length == pipe_length ? PIPE_SEEK_MAX : pipe_length;
    if (offset < -base || offset > limit - base)
        return -1;
    return self->position = base + offset;
}

static void copy_until(bridge *self, sf_count_t wanted) {
    const uint8_t *bytes;
    vb_input *input = self->input;
    for (size_t size;
         self->stored < wanted && !input->error && (size = vb_input_peek(input, 1, &bytes));) {
        ssize_t put = write(self->fd, bytes, size);
        if (put < 0)
            input->error = errno;
        else
            self->stored += (sf_count_t)vb_input_skip(input, (uint64_t)put);
    }
}

static sf_count_t read_bytes(void *bytes, sf_count_t size, void *context) {
    bridge *self = context;
    if (self->copy && !self->streaming)
        copy_until(self, self->position + size);
    sf_count_t got = VB_MIN(size, VB_MAX(self->stored - self->position, 0));
    got = pread(self->fd, bytes, (size_t)got, self->start + self->position);
    if (got < 0) {
        self->input->error = errno;
        return 0;
    }
    if (self->streaming)
        got += (sf_count_t)vb_input_read(self->input, (uint8_t *)bytes + got, (size_t)(size - got));
    self->position += got;
    return got;
}

static bool open_file(bridge *self) {
    static SF_VIRTUAL_IO callbacks = {get_length, seek, read_bytes, NULL, tell};
    if (self->file)
        sf_close(self->file);
    self->position = 0;
    self->info = (SF_INFO){0};
    self->file = sf_open_virtual(&callbacks, SFM_READ, &self->info, self);
    return self->file;
}

static int container(const bridge *self) {
    return self->info.format & SF_FORMAT_TYPEMASK;
}

static bool can_stream(const bridge *self) {
    int type = container(self), coding = self->info.format & SF_FORMAT_SUBMASK;
    return type == SF_FORMAT_FLAC || type == SF_FORMAT_OGG ||
           ((type == SF_FORMAT_AIFF || type == SF_FORMAT_AU) && coding <= SF_FORMAT_ALAW);
}

static vb_status open_pipe(bridge *self, vb_why *why) {
    self->copy = tmpfile();
    if (!self->copy)
        return VB_FAIL(why, VB_ERR_IO, "cannot make a temporary file: %s; name a file or pipe WAV",
                       strerror(errno));
    self->fd = fileno(self->copy);
    self->length = pipe_length;
    self->streaming = open_file(self) && can_stream(self);
    if (self->streaming || (!self->file && sf_error(NULL) == SF_ERR_UNRECOGNISED_FORMAT))
        return VB_OK;
    copy_until(self, pipe_length);
    self->length = self->stored;
    open_file(self);
    return VB_OK;
}

static vb_status open_input(bridge *self, vb_why *why) {
    vb_input *input = self->input;
    struct stat about;
    if (input->fd < 0 || fstat(input->fd, &about) != 0 || !S_ISREG(about.st_mode))
        return open_pipe(self, why);
    self->fd = input->fd;
    self->start = lseek(input->fd, 0, SEEK_CUR) - (off_t)input->held;
    self->stored = self->length = about.st_size - self->start;
    open_file(self);
    return VB_OK;
}

/* libsndfile shortens an AIFF's length to fit its file, and tells of that and of an Ogg stream with
 * no last page only in its log. MP3 lengths are estimates. */
static bool was_cut(const bridge *self) {
    char log[4096];
    sf_command(self->file, SFC_GET_LOG_INFO, log, sizeof log);
    const char *frames = strstr(log, "Frames      : ");
    if (container(self) == SF_FORMAT_AIFF && frames) {
        long long promised = strtoll(strchr(frames, ':') + 1, NULL, 10);
        return self->frames_read < promised && promised < PIPE_SEEK_MAX / 8 / self->info.channels;
    }
    if (container(self) == SF_FORMAT_OGG)
        return strstr(log, "end-of-stream") || strstr(log, "End-Of-Stream");
    return container(self) == SF_FORMAT_FLAC && self->info.frames != SF_COUNT_MAX &&
           self->frames_read < self->info.frames;
}

static size_t read_frames(vb_audio_source *source, float *frames, size_t room) {
    bridge *self = source->decoder;
    if (self->streaming)
        room = VB_MIN(room, (size_t)source->rate / READS_A_SECOND);
    sf_count_t count = sf_readf_float(self->file, frames, (sf_count_t)room);
    if (count > 0) {
        self->frames_read += count;
        return (size_t)count;
    }
    if (was_cut(self))
        source->status =
            VB_FAIL(&source->why, VB_ERR_DATA, "the audio is cut off or damaged after %.2f s",
                    (double)self->frames_read / source->rate);
    return 0;
}

static void close_file(vb_audio_source *source) {
    bridge *self = source->decoder;
    if (self->file)
        sf_close(self->file);
    if (self->copy)
        fclose(self->copy);
}

vb_status vb_audio_open_sndfile(vb_audio_source *source, vb_why *why) {
    bridge *self;
    if (!VB_POOL_ARRAY(&source->pool, self, 1))
        return VB_FAIL_MEMORY(why);
    self->input = source->input;
    source->decoder = self;
    source->read = read_frames;
    source->close = close_file;
    uint8_t signature[SIGNATURE_SIZE];
    const uint8_t *head;
    size_t size = vb_input_peek(source->input, sizeof signature, &head);
    size = VB_MIN(size, sizeof signature);
    memcpy(signature, head, size);
    VB_TRY(open_input(self, why));
    source->rate = self->info.samplerate;
    source->sides = self->info.channels;
    if (self->file && (self->info.frames || self->length <= HEADER_MAX))
        return VB_OK;
    const char *detail = self->file ? "its header gives no length" : sf_strerror(NULL);
    bool known = self->file || sf_error(NULL) != SF_ERR_UNRECOGNISED_FORMAT;
    vb_audio_explain(signature, size, known ? detail : NULL, why);
    return VB_ERR_FORMAT;
}
