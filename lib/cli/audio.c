#include "cli/audio.h"

#include <inttypes.h>

const char *const vb_cli_side_names[] = {[VB_SIDE_MIX] = "mix",
                                         [VB_SIDE_DATA] = "data",
                                         [VB_SIDE_LEFT] = "left",
                                         [VB_SIDE_RIGHT] = "right",
                                         NULL};

vb_audio_reader *vb_cli_audio_input(vb_cli_audio *audio, const char *path, int rate) {
    vb_why why;
    vb_audio_config config = {.rate = rate, .side = (vb_audio_side)audio->side};
    if (audio->raw)
        config.raw_rate = audio->rate ? audio->rate : VB_RATE_PHONE;
    audio->input = vb_cli_input(path);
    vb_cli_require(vb_audio_reader_create(&audio->reader, audio->input, &config, &why),
                   audio->input->name, &why);
    return audio->reader;
}

vb_audio_writer *vb_cli_audio_output(vb_cli_audio *audio, const char *path, int rate) {
    vb_why why;
    vb_output *output = vb_cli_output(path, VB_BINARY);
    vb_cli_require(vb_audio_writer_open(&audio->writer, output, rate,
                                        audio->rate ? audio->rate : rate, audio->raw, &why),
                   output->name, &why);
    return &audio->writer;
}

int vb_cli_audio_close(vb_cli_audio *audio) {
    vb_audio_writer *writer = &audio->writer;
    if (writer->output)
        vb_audio_writer_close(writer);
    if (writer->output && writer->clipped)
        vb_cli_notice("%s: %" PRIu64 " of %" PRIu64 " samples were clipped; lower the level",
                      writer->output->name, writer->clipped, writer->written);
    *writer = (vb_audio_writer){0};
    if (!audio->reader)
        return VB_EXIT_OK;
    vb_why why;
    vb_status status = vb_audio_reader_status(audio->reader, &why);
    vb_audio_reader_destroy(audio->reader);
    audio->reader = NULL;
    return vb_cli_outcome(status, audio->input->name, &why);
}
