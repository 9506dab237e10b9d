/* libsndfile on a vb_input. The library seeks, so a pipe is first copied to a nameless file. */
#include <errno.h>
#include <sndfile.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "stream/audio_source.h"

enum {
    SIGNATURE_SIZE = 64
};

typedef struct bridge {
    vb_input *input;
    SNDFILE *file;
    sf_count_t frames_promised, frames_read;
    sf_count_t position, length;
    int fd;      /* where the bytes are */
    off_t start; /* of the audio in that file */
    FILE *copy;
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
    if (offset < -base || offset > INT64_MAX / 2 - base)
        return -1;
    return self->position = base + offset;
}

static sf_count_t read_bytes(void *bytes, sf_count_t size, void *context) {
    bridge *self = context;
    ssize_t got = pread(self->fd, bytes, (size_t)size, self->start + self->position);
    if (got < 0) {
        self->input->error = errno;
        return 0;
    }
    self->position += got;
    return got;
}

static bool use_in_place(bridge *self) {
    vb_input *input = self->input;
    struct stat about;
    if (input->fd < 0 || fstat(input->fd, &about) != 0 || !S_ISREG(about.st_mode))
        return false;
    self->fd = input->fd;
    self->start = lseek(input->fd, 0, SEEK_CUR) - (off_t)input->held;
    self->length = about.st_size - self->start;
    return true;
}

static vb_status copy_to_file(bridge *self, vb_why *why) {
    const uint8_t *bytes;
    self->copy = tmpfile();
    bool good = self->copy;
    for (size_t size; good && (size = vb_input_peek(self->input, 1, &bytes));) {
        good = fwrite(bytes, 1, size, self->copy) == size;
        self->length += (sf_count_t)vb_input_skip(self->input, size);
    }
    if (!good || fflush(self->copy) != 0)
        return VB_FAIL(why, VB_ERR_IO, "cannot keep a temporary copy: %s; name a file or pipe WAV",
                       strerror(errno));
    self->fd = fileno(self->copy);
    return VB_OK;
}

static size_t read_frames(vb_audio_source *source, float *frames, size_t room) {
    bridge *self = source->decoder;
    sf_count_t count = sf_readf_float(self->file, frames, (sf_count_t)room);
    self->frames_read += count;
    if (count <= 0 && self->frames_read < self->frames_promised)
        source->status =
            VB_FAIL(&source->why, VB_ERR_DATA, "the audio is cut off or damaged after %.2f s",
                    (double)self->frames_read / source->rate);
    return count > 0 ? (size_t)count : 0;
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
    size_t size = VB_MIN(vb_input_peek(source->input, sizeof signature, &head), sizeof signature);
    memcpy(signature, head, size);
    if (!use_in_place(self))
        VB_TRY(copy_to_file(self, why));
    SF_INFO info = {0};
    self->file = sf_open_virtual(&(SF_VIRTUAL_IO){get_length, seek, read_bytes, NULL, tell},
                                 SFM_READ, &info, self);
    if (!self->file) {
        bool known = sf_error(NULL) != SF_ERR_UNRECOGNISED_FORMAT;
        vb_audio_explain(signature, size, known ? sf_strerror(NULL) : NULL, why);
        return VB_ERR_FORMAT;
    }
    source->rate = info.samplerate;
    source->sides = info.channels;
    self->frames_promised = info.frames == SF_COUNT_MAX ? 0 : info.frames;
    return VB_OK;
}
