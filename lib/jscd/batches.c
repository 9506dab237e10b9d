#include "jscd/batches.h"

#include <string.h>

enum {
    BATCH_BITS = 1 << 19,
    JOB_BITS = 1 << 12,
};

typedef struct batch {
    float *llr;
    vb_jscd_decoded *frames;
    int count;
} batch;

/* While one batch is decoded, one job delivers the other and then fills it again. */
typedef struct pipeline {
    vb_jscd_feed *feed;
    const vb_jscd_search *search;
    vb_jscd_block block;
    float gain;
    vb_polar_decoder *decoders[VB_WORKERS_MAX];
    float *scratch[VB_WORKERS_MAX];
    batch busy, spare;
    int room, job_frames;
    vb_jscd_deliver *deliver;
    void *context;
    vb_jscd_trailer trailer;
    bool has_trailer, stopped;
    vb_pool pool;
} pipeline;

static void allocate_batch(pipeline *self, batch *made) {
    const vb_jscd_layout *layout = self->search->layout;
    size_t info_size = (size_t)self->block.code->info_bits / 8 + 1;
    size_t size = info_size + (size_t)layout->units_max;
    uint8_t *bytes = vb_pool_alloc(&self->pool, (size_t)self->room, size);
    VB_POOL_ARRAY(&self->pool, made->llr, self->room * self->block.bits);
    VB_POOL_ARRAY(&self->pool, made->frames, self->room);
    for (int i = 0; i < self->room && !self->pool.failed; i++, bytes += size)
        made->frames[i] = (vb_jscd_decoded){{.symbols = bytes + info_size}, .info = bytes};
}

static vb_status prepare(pipeline *self, int threads, vb_why *why) {
    VB_TRY(vb_jscd_block_init(&self->block, &self->search->layout->settings, why));
    self->job_frames = VB_MAX(1, JOB_BITS / self->block.bits);
    self->room = VB_MAX(BATCH_BITS / self->block.bits, 2 * threads * self->job_frames);
    allocate_batch(self, &self->busy);
    allocate_batch(self, &self->spare);
    for (int i = 0; i < threads; i++)
        VB_POOL_ARRAY(&self->pool, self->scratch[i], self->block.bits);
    if (self->pool.failed)
        return VB_FAIL_MEMORY(why);
    for (int i = 0; i < threads; i++)
        VB_TRY(vb_polar_decoder_create(&self->decoders[i], self->block.code, self->search->list_max,
                                       why));
    return VB_OK;
}

/* Delivers the spare batch and gathers what has arrived, waiting for one frame if `wait`. */
static void renew_spare(pipeline *self, bool wait) {
    batch *spare = &self->spare;
    size_t bits = (size_t)self->block.bits;
    if (spare->count && !self->stopped)
        self->stopped = !self->deliver(self->context, spare->frames, spare->count);
    for (spare->count = 0; spare->count < self->room && !self->has_trailer && !self->stopped;
         spare->count++) {
        vb_jscd_coming coming =
            vb_jscd_feed_next(self->feed, bits, wait && !spare->count, &self->trailer);
        self->has_trailer = coming == VB_JSCD_TRAILER;
        if (coming != VB_JSCD_FRAME)
            break;
        memcpy(spare->llr + (size_t)spare->count * bits, self->feed->window + self->feed->start,
               bits * sizeof *spare->llr);
        self->feed->start += bits;
    }
}

static void work(void *context, size_t index, int worker) {
    pipeline *self = context;
    if (index == 0) {
        renew_spare(self, false);
        return;
    }
    int end = VB_MIN((int)index * self->job_frames, self->busy.count);
    for (int i = ((int)index - 1) * self->job_frames; i < end; i++) {
        vb_jscd_decoded *decoded = &self->busy.frames[i];
        vb_jscd_block_load(&self->block, self->busy.llr + i * self->block.bits, self->gain,
                           self->scratch[worker], self->decoders[worker]);
        decoded->intact = vb_jscd_search_run(self->search, self->decoders[worker], decoded->info);
        vb_jscd_frame_unpack(self->search->layout, decoded->info, &decoded->frame);
    }
}

static void run(pipeline *self, vb_workers *workers) {
    for (renew_spare(self, true); self->spare.count;) {
        batch gathered = self->spare;
        self->spare = self->busy;
        self->busy = gathered;
        int jobs = (gathered.count + self->job_frames - 1) / self->job_frames;
        vb_workers_run(workers, work, self, (size_t)jobs + 1);
        if (self->spare.count == 0) {
            self->busy = self->spare;
            self->spare = gathered;
            renew_spare(self, true);
        }
    }
}

vb_status vb_jscd_decode_frames(vb_jscd_feed *feed, const vb_jscd_search *search,
                                vb_workers *workers, vb_jscd_deliver *deliver, void *context,
                                vb_jscd_trailer *trailer, bool *has_trailer, vb_why *why) {
    pipeline self = {.feed = feed,
                     .search = search,
                     .gain = feed->gauge.gain,
                     .deliver = deliver,
                     .context = context};
    vb_status status = prepare(&self, vb_workers_count(workers), why);
    if (status == VB_OK)
        run(&self, workers);
    *trailer = self.trailer;
    *has_trailer = self.has_trailer;
    for (int i = 0; i < vb_workers_count(workers); i++)
        vb_polar_decoder_destroy(self.decoders[i]);
    vb_jscd_block_free(&self.block);
    vb_pool_free(&self.pool);
    return status;
}
