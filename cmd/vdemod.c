/* vdemod: finds vmod's sound in a recording and gives back its bytes or packets. */
#include "cli/audio.h"
#include "link/mode.h"
#include "parts/cb_shared.h"
#include "parts/vdemod_bare.h"
#include "parts/vdemod_report.h"

enum {
    BLOCK = 4096
};

static const char *book_path;
static bool packets, bare;
static int detector;
static vb_cli_audio audio;
static vb_plan *plans[VB_MODE_COUNT];

static const vb_option options[] = {
    {'b', "codebook", "CODEBOOK", "listen for a codebook from cbtrain, not for the modes",
     .text = &book_path},
    {0, "bare", NULL, "with -b: write every decision on the symbols of vmod --bare", .flag = &bare},
    {0, "detector", "KIND", "with --bare: adaptive (the default), stored or cosine",
     .integer = &detector, .choices = vb_bare_detector_names},
    {'p', "packets", NULL, "write packets", .flag = &packets},
    VB_AUDIO_OPTIONS(&audio),
    VB_AUDIO_SIDE_OPTION(&audio),
    {0},
};

static const vb_tool tool = {
    .name = "vdemod",
    .synopsis = "[-b CODEBOOK] [-p] [options] [AUDIO]\n-b CODEBOOK --bare [--detector KIND] "
                "[options] [AUDIO]",
    .summary = "Finds and demodulates the sound of vmod: audio in, bytes or packets out.",
    .options = options,
    .operands = 1,
    .json = true,
};

static int load_plans(void) {
    vb_why why;
    if (book_path) {
        vb_cli_require(vb_plan_create(&plans[0], cb_load(book_path), &why), book_path, &why);
        return 1;
    }
    for (int mode = 0; mode < VB_MODE_COUNT; mode++)
        vb_cli_require(vb_plan_of_mode(&plans[mode], mode, &why), NULL, &why);
    return VB_MODE_COUNT;
}

static void hear(void *collector, const vb_link_event *event) {
    int mode = 0;
    while (plans[mode] != event->plan)
        mode++;
    report_event(event, book_path ? -1 : mode);
    vb_frame_time time = {event->start_seconds, event->frame_seconds};
    if (event->kind == VB_LINK_FRAME)
        vb_collector_push(collector, &event->reception->frame, time);
    else if (event->kind == VB_LINK_MISS)
        vb_collector_miss(collector, time);
}

static vb_status receive(vb_receiver *receiver, const vb_output *output, double *seconds,
                         vb_why *why) {
    float samples[BLOCK];
    for (size_t count;
         !output->error && (count = vb_audio_read_some(audio.reader, samples, BLOCK));) {
        VB_TRY(vb_receiver_push(receiver, samples, count, why));
        *seconds += (double)count / VB_LINK_RATE_HZ;
        vb_cli_progress("%.0f s of audio", *seconds);
    }
    return output->error ? vb_output_status(output, why) : vb_receiver_finish(receiver, why);
}

static int demodulate(const vb_args *args) {
    int plan_count = load_plans();
    vb_cli_audio_input(&audio, args->operands[0], VB_LINK_RATE_HZ);
    vb_output *output = vb_cli_output(args->output, VB_BINARY);
    report_begin(audio.input->name, packets, args->json);
    vb_collector *collector =
        vb_cli_allocated(vb_collector_create(output, packets, report_loss, NULL));
    vb_why why;
    vb_receiver *receiver;
    vb_cli_require(vb_receiver_create(&receiver, plans, plan_count, hear, collector, &why), NULL,
                   &why);
    double seconds = 0;
    int exit_status = vb_cli_outcome(receive(receiver, output, &seconds, &why), NULL, &why);
    if (exit_status == VB_EXIT_OK) {
        vb_collector_finish(collector);
        exit_status = report_end(vb_collector_count(collector), seconds, output->position);
    }
    vb_receiver_destroy(receiver);
    vb_collector_destroy(collector);
    for (int i = 0; i < plan_count; i++)
        vb_plan_destroy(plans[i]);
    return exit_status;
}

int main(int argc, char **argv) {
    audio.side = VB_SIDE_DATA;
    const vb_args *args = vb_cli_parse(&tool, argc, argv);
    if (bare && (!book_path || packets))
        vb_cli_die("--bare needs -b CODEBOOK, and does not go with -p");
    if (!bare && vb_cli_given("detector"))
        vb_cli_die("--detector goes with --bare; the framed link chooses its own");
    int exit_status = bare ? demodulate_bare(args, &audio, book_path, (vb_bare_detector)detector)
                           : demodulate(args);
    /* A recording that was cut off has lost nothing if its transmissions are whole. */
    vb_cli_audio_close(&audio);
    return vb_cli_finish(exit_status);
}
