/* vdemod against real time, on one core. */
#include "bench.h"

#include <stdio.h>

#include "link/mode.h"

enum {
    SECONDS = 120
};

BENCH(vdemod_locked) {
    /* Each mode on the poorest line that it is meant for, where decoding works hardest. */
    static const char *const vocoders[VB_MODE_COUNT] = {"amr12.2", "fr", "amr7.4", "amr4.75",
                                                        "amr4.75"};
    for (int mode = 0; mode < VB_MODE_COUNT; mode++) {
        int rate = vb_modes[mode].bits_per_second, bytes = SECONDS * rate / 8;
        bench_prepare("head -c %d /dev/urandom | vmod -m %d | vchan -q -c call:%s -o call.wav",
                      bytes, rate, vocoders[mode]);
        bench_cost cost = bench_command("vdemod call.wav >copy");
        FILE *copy = fopen("copy", "rb");
        long got = copy && fseek(copy, 0, SEEK_END) == 0 ? ftell(copy) : 0;
        if (copy)
            fclose(copy);
        char work[64];
        snprintf(work, sizeof work, "vdemod, mode %d, call:%s", rate, vocoders[mode]);
        bench_row(work, "s of audio a second", SECONDS / cost.cpu_seconds, 1,
                  "real time; %.1f%% of bytes lost, %.1f MB", 100.0 * (double)(bytes - got) / bytes,
                  cost.peak_megabytes);
    }
}

BENCH(vdemod_searching) {
    static const char *const noises[] = {"whitenoise", "pinknoise"};
    for (int i = 0; i < 2; i++) {
        bench_prepare("sox -n -r 8000 -b 16 noise.wav synth 600 %s vol 0.2", noises[i]);
        bench_cost cost = bench_command("vdemod noise.wav >/dev/null 2>&1");
        char work[64];
        snprintf(work, sizeof work, "vdemod, searching %s", noises[i]);
        bench_row(work, "s of audio a second", 600 / cost.cpu_seconds, 1, "real time; %.1f MB",
                  cost.peak_megabytes);
    }
}
