# What the tests of vmod and vdemod share.

# frames_of MODE COUNT: as many random bytes as fill that many frames.
frames_of() {
    local -A bytes=([3600]=144 [2700]=108 [1600]=96 [900]=54 [400]=32)
    random_bytes $((bytes[$1] * $2)) "$1"
}

# carries MODE CHANNEL [FRAMES]: every byte arrives.
carries() {
    echo "mode $1 through $2"
    frames_of "$1" "${3:-30}" >sent
    vmod -m "$1" sent | vchan -q --seed 1 -c "$2" | vdemod | cmp - sent
}

# loses_at_most LOST MODE CHANNEL FRAMES: and every frame that is written is one that was sent.
loses_at_most() {
    frames_of "$2" "$4" >sent
    vmod -m "$2" sent | vchan -q --seed 1 -c "$3" -o heard.wav
    vdemod heard.wav >got || [ $? -eq 1 ]
    only_frames_of sent got $(($(size_of sent) / $4))
    holds "$(size_of got) >= $(size_of sent) * (1 - $1 / $4)"
}

# only_frames_of SENT GOT FRAME_BYTES: GOT is SENT with whole frames left out.
only_frames_of() {
    diff <(od -An -v -tx1 -w"$3" "$1") <(od -An -v -tx1 -w"$3" "$2") >frames.diff || true
    run ! grep '^>' frames.diff
}

# report FILTER [VDEMOD_ARGUMENT...]: a jq filter over vdemod's report.
report() {
    { vdemod --json "${@:2}" 2>&1 >/dev/null || [ $? -eq 1 ]; } | jq -c "$1"
}

# eventually COMMAND...: polls, with a limit that only a fault would reach.
eventually() {
    for _ in $(seq 600); do
        "$@" && return
        sleep 0.1
    done
    return 1
}
