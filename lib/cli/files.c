#include "cli/cli.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct open_input {
    vb_input input;
    struct open_input *next;
} open_input;

typedef struct open_output {
    vb_output output;
    vb_output_kind kind;
    struct open_output *next;
} open_output;

static open_input *inputs;
static open_output *volatile outputs;

/* An interrupted live run keeps what it received, but never under the final name. */
static void salvage_and_die(int signal_number) {
    for (open_output *file = outputs; file; file = file->next)
        vb_output_salvage(&file->output, false);
    signal(signal_number, SIG_DFL);
    raise(signal_number);
}

/* Leaves alone a signal that the tool handles or that its parent ignores. */
static void catch_signals(void) {
    static const int fatal[] = {SIGHUP, SIGINT, SIGPIPE, SIGTERM};
    for (size_t i = 0; i < VB_COUNT(fatal); i++) {
        struct sigaction action;
        if (sigaction(fatal[i], NULL, &action) != 0 || action.sa_handler != SIG_DFL)
            continue;
        action.sa_handler = salvage_and_die;
        sigfillset(&action.sa_mask);
        sigaction(fatal[i], &action, NULL);
    }
    signal(SIGXFSZ, SIG_IGN);
}

void *vb_cli_allocated(void *pointer) {
    if (!pointer)
        vb_cli_die("out of memory");
    return pointer;
}

static void claim_standard_input(const char *path) {
    static bool claimed;
    if (path && strcmp(path, "-") != 0 && strcmp(path, "/dev/stdin") != 0)
        return;
    if (claimed)
        vb_cli_die("two inputs cannot both come from standard input; name a file for one");
    claimed = true;
}

vb_input *vb_cli_input(const char *path) {
    claim_standard_input(path);
    vb_why why;
    vb_input input;
    if (vb_input_open(&input, path, &why) != VB_OK)
        vb_cli_die("%s: %s", input.name, why.text);
    open_input *file = vb_cli_allocated(malloc(sizeof *file));
    *file = (open_input){input, inputs};
    inputs = file;
    return &file->input;
}

/* Where an output ends up: a file that exists, or a new name in a directory. */
typedef struct destination {
    struct stat about;
    const char *new_name; /* empty for the former */
} destination;

static destination destination_of(const vb_output *output) {
    destination place = {.new_name = ""};
    if (!output->temporary[0]) {
        fstat(output->fd, &place.about);
    } else if (stat(output->path, &place.about) != 0) {
        const char *slash = strrchr(output->path, '/');
        place.new_name = slash ? slash + 1 : output->path;
        char directory[PATH_MAX + 1];
        snprintf(directory, sizeof directory, "%.*s.", (int)(place.new_name - output->path),
                 output->path);
        stat(directory, &place.about);
    }
    return place;
}

/* One would replace the other or garble it. A device, such as /dev/null, takes any number. */
static bool clash(const open_output *one, const open_output *other) {
    destination a = destination_of(&one->output), b = destination_of(&other->output);
    if (a.about.st_dev != b.about.st_dev || a.about.st_ino != b.about.st_ino ||
        strcmp(a.new_name, b.new_name) != 0 || S_ISCHR(a.about.st_mode))
        return false;
    return one->output.temporary[0] || other->output.temporary[0] || one->kind == VB_BINARY ||
           other->kind == VB_BINARY;
}

vb_output *vb_cli_output(const char *path, vb_output_kind kind) {
    open_output *file = vb_cli_allocated(malloc(sizeof *file));
    vb_status status = vb_output_open(&file->output, path, NULL);
    file->kind = kind;
    file->next = outputs;
    outputs = file;
    if (status != VB_OK)
        exit(vb_cli_finish(VB_EXIT_USAGE));
    if (kind == VB_BINARY && isatty(file->output.fd))
        vb_cli_die("will not write binary data to a terminal; use a pipe, > FILE or -o FILE");
    for (const open_output *other = file->next; other; other = other->next)
        if (clash(file, other))
            vb_cli_die("two outputs cannot share %s; give each a file of its own",
                       file->output.name);
    catch_signals();
    return &file->output;
}

static bool any_file_failed(void) {
    bool failed = false;
    for (const open_input *file = inputs; file; file = file->next)
        failed |= file->input.error != 0;
    for (const open_output *file = outputs; file; file = file->next)
        failed |= file->output.error != 0;
    return failed;
}

static void end_output(vb_output *output, int exit_status) {
    if (exit_status == VB_EXIT_OK)
        vb_output_commit(output, NULL);
    else if (exit_status == VB_EXIT_USAGE)
        vb_output_discard(output);
    else if (vb_output_salvage(output, true))
        vb_cli_error("%s: left as it was; the incomplete result is in %s", output->name,
                     output->path);
}

int vb_cli_finish(int exit_status) {
    vb_why why;
    vb_cli_progress_clear();
    if (any_file_failed())
        exit_status = VB_EXIT_USAGE;
    while (inputs) {
        open_input *file = inputs;
        inputs = file->next;
        if (vb_input_status(&file->input, &why) != VB_OK)
            vb_cli_error("%s: %s", file->input.name, why.text);
        vb_input_close(&file->input);
        free(file);
    }
    while (outputs) {
        open_output *file = outputs;
        outputs = file->next;
        end_output(&file->output, exit_status);
        if (file->output.error == EPIPE)
            salvage_and_die(SIGPIPE);
        if (vb_output_status(&file->output, &why) != VB_OK) {
            vb_cli_error("%s: %s", file->output.name, why.text);
            exit_status = VB_EXIT_USAGE;
        }
        free(file);
    }
    return exit_status;
}

int vb_cli_outcome(vb_status status, const char *file, const vb_why *why) {
    if (status == VB_OK || status == VB_END)
        return VB_EXIT_OK;
    if (any_file_failed())
        return VB_EXIT_USAGE;
    vb_cli_error("%s%s%s", file ? file : "", file ? ": " : "", why->text);
    return status == VB_ERR_DATA ? VB_EXIT_DATA : VB_EXIT_USAGE;
}

void vb_cli_require(vb_status status, const char *file, const vb_why *why) {
    if (vb_cli_outcome(status, file, why) != VB_EXIT_OK)
        exit(vb_cli_finish(VB_EXIT_USAGE));
}
