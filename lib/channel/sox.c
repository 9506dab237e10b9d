/* Any SoX effect. SoX runs as a child process, started without a shell. */
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "channel/catalogue.h"

enum {
    WORDS_MAX = 256,
    COMMAND_MAX = 8192
};

/* Sockets and not pipes, so that writing to a child that has ended raises no signal. */
typedef struct sox {
    vb_stage stage;
    pid_t child;
    int audio, messages; /* -1 when closed */
    union {
        float samples[VB_STAGE_BLOCK];
        uint8_t bytes[VB_STAGE_BLOCK * sizeof(float)];
    } received;
    size_t received_size;
    char complaint[256];
} sox;

static void close_socket(int *fd) {
    if (*fd >= 0)
        close(*fd);
    *fd = -1;
}

static int spawn(sox *self, char **words) {
    int audio[2] = {-1, -1}, messages[2] = {-1, -1}, error;
    posix_spawn_file_actions_t actions;
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, audio) != 0 ||
        socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, messages) != 0) {
        error = errno;
    } else {
        posix_spawn_file_actions_init(&actions);
        posix_spawn_file_actions_adddup2(&actions, audio[1], STDIN_FILENO);
        posix_spawn_file_actions_adddup2(&actions, audio[1], STDOUT_FILENO);
        posix_spawn_file_actions_adddup2(&actions, messages[1], STDERR_FILENO);
        error = posix_spawnp(&self->child, "sox", &actions, NULL, words, environ);
        posix_spawn_file_actions_destroy(&actions);
    }
    close_socket(&audio[1]);
    close_socket(&messages[1]);
    self->audio = audio[0];
    self->messages = messages[0];
    return error;
}

static vb_status init(vb_stage *stage, const double *values, vb_why *why) {
    sox *self = (sox *)stage;
    char command[COMMAND_MAX], *words[WORDS_MAX + 1], *rest;
    (void)values;
    self->audio = self->messages = -1;
    /* The first effect does nothing, but after it no word of the user's can be taken for a file. */
    snprintf(command, sizeof command,
             "sox -q -V1 -R -D --buffer 512 -t f32 -c 1 -r %d - -t f32 -c 1 -r %d - channels 1 %s",
             stage->rate, stage->rate, stage->spec.text);
    for (int i = 0; (words[i] = strtok_r(i ? NULL : command, " \t", &rest)); i++)
        if (i == WORDS_MAX)
            return VB_FAIL(why, VB_ERR_LIMIT, "the effect has too many words");
    int error = spawn(self, words);
    if (!error)
        return VB_OK;
    self->child = 0;
    return VB_FAIL(why, VB_ERR_UNSUPPORTED, "cannot run SoX: %s; it is in the package sox",
                   strerror(error));
}

static void receive_audio(sox *self) {
    ssize_t got = read(self->audio, self->received.bytes + self->received_size,
                       sizeof self->received - self->received_size);
    if (got <= 0) {
        close_socket(&self->audio);
        return;
    }
    size_t size = self->received_size + (size_t)got, count = size / sizeof(float);
    self->received_size = size % sizeof(float);
    vb_stage_emit(&self->stage, self->received.samples, count);
    memmove(self->received.bytes, self->received.samples + count, self->received_size);
}

/* Keeps the start of what SoX says. */
static void receive_messages(sox *self) {
    char text[256];
    ssize_t got = read(self->messages, text, sizeof text);
    size_t kept = strlen(self->complaint);
    if (got <= 0)
        close_socket(&self->messages);
    else
        memcpy(self->complaint + kept, text,
               VB_MIN((size_t)got, sizeof self->complaint - 1 - kept));
}

static void reap(sox *self) {
    vb_stage_shared *shared = self->stage.shared;
    int status = 0;
    waitpid(self->child, &status, 0);
    self->child = 0;
    if (status == 0 || shared->status != VB_OK)
        return;
    const char *complaint = strstr(self->complaint, "FAIL ");
    complaint = complaint ? complaint + strlen("FAIL ") : "it failed";
    if (strncmp(complaint, "channels: usage", strlen("channels: usage")) == 0)
        complaint = "there is no such effect; see sox(1)";
    shared->status = VB_FAIL(&shared->why, VB_ERR_ARGUMENT, "sox: '%.100s': %.*s",
                             self->stage.spec.text, (int)strcspn(complaint, "\n"), complaint);
}

/* Sends the bytes and passes on what comes back: what is ready, or with `to_end` all of it. An
 * effect such as trim may end early, and the input that is left then goes nowhere. */
static void exchange(sox *self, const uint8_t *bytes, size_t size, bool to_end) {
    while (self->child && self->stage.shared->status == VB_OK) {
        struct pollfd waits[] = {{self->audio, size ? POLLIN | POLLOUT : POLLIN, 0},
                                 {self->messages, POLLIN, 0}};
        if (self->audio < 0 && self->messages < 0)
            reap(self);
        else if (poll(waits, VB_COUNT(waits), size || to_end ? -1 : 0) == 0)
            return;
        if (waits[0].revents & POLLOUT) {
            ssize_t sent = send(self->audio, bytes, size, MSG_NOSIGNAL | MSG_DONTWAIT);
            size_t done = sent >= 0 ? (size_t)sent : errno == EAGAIN ? 0 : size;
            bytes += done;
            size -= done;
        }
        if (waits[0].revents & ~POLLOUT)
            receive_audio(self);
        if (waits[1].revents)
            receive_messages(self);
    }
}

static void push(vb_stage *stage, float *samples, size_t count) {
    exchange((sox *)stage, (const uint8_t *)samples, count * sizeof *samples, false);
}

static void flush(vb_stage *stage) {
    sox *self = (sox *)stage;
    if (self->audio >= 0)
        shutdown(self->audio, SHUT_WR);
    exchange(self, NULL, 0, true);
}

static void release(vb_stage *stage) {
    sox *self = (sox *)stage;
    close_socket(&self->audio);
    close_socket(&self->messages);
    if (self->child) {
        kill(self->child, SIGKILL);
        waitpid(self->child, NULL, 0);
    }
}

const vb_stage_type vb_stage_sox = {
    .names = VB_STAGE_NAMES("sox"),
    .summary = "any SoX effects",
    .settings = {{"effect", .kind = VB_SETTING_TEXT, .required = true}},
    .size = sizeof(sox),
    .init = init,
    .push = push,
    .flush = flush,
    .release = release,
};
