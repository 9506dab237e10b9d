#include "cb_shared.h"

#include "channel/channel.h"

vb_lab cb_lab(const cb_conditions *conditions, const vb_args *args) {
    const vb_cli_list *channels = &conditions->channels;
    bool envelope =
        conditions->envelope || vb_cli_given("envelope-ms") || vb_cli_given("envelope-depth");
    for (int i = 0; i < channels->count; i++) {
        vb_why why;
        vb_cli_require(vb_channel_check(channels->items[i], &why), NULL, &why);
        envelope |= vb_route_suppresses_silence(channels->items[i]);
    }
    vb_lab lab = {channels->items, channels->count, .margin = conditions->margin,
                  .seed = args->seed, .workers = vb_cli_allocated(vb_workers_create(args->jobs))};
    if (envelope && conditions->depth < 1)
        lab.envelope = (vb_envelope){conditions->stretch_ms, (float)conditions->depth};
    return lab;
}

vb_codebook *cb_load(const char *path) {
    vb_why why;
    vb_codebook *book;
    vb_input *input = vb_cli_input(path);
    vb_cli_require(vb_codebook_read(&book, input, &why), input->name, &why);
    return book;
}
