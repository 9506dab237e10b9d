/* The speeds of the voice-channel modem. */
#ifndef VB_LINK_MODE_H
#define VB_LINK_MODE_H

enum {
    VB_LINK_RATE_HZ = 8000,
    VB_MODE_COUNT = 5,
    VB_MODE_DEFAULT = 3
};

typedef struct vb_mode {
    int bits_per_second; /* of payload, after all overhead */
    int frame_ms;
    int packet_bytes; /* the largest packet that takes one frame */
} vb_mode;

/* Fastest first. */
extern const vb_mode vb_modes[VB_MODE_COUNT];

/* What -m accepts, in the same order and NULL-ended. */
extern const char *const vb_mode_names[VB_MODE_COUNT + 1];

/* The fastest mode that a line would carry, judged by the signal-to-noise ratio and the
 * capacity, in bits a second, with which it delivers mode `heard`; -1 for none. An estimate that
 * leans towards the slower. */
int vb_mode_fastest(int heard, double snr_db, double capacity);

#endif
