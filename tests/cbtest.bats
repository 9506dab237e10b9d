#!/usr/bin/env bats
load common

BOOK=$TESTDATA/golden/codebook/16x20.vbcb

# error_rate OPTION...
error_rate() {
    cbtest --json --seed 1 "$@" | jq -e '.channels[0].ser'
}

@test "cbtest describes the golden codebook" {
    cbtest --json "$BOOK" | jq -e '.symbols == 16 and .symbol_samples == 20 and .bit_rate == 1600
        and .link_bit_rate == 1300 and .storage == 16 * (20 + 44 + 1) and .multiply_adds == 281600
        and .trained.method == "gradient" and .trained.channels == ["call:fr", "call:amr7.95"]
        and .trained.envelope_ms == 80'
    cbtest --detector cosine --json "$BOOK" | jq -e '.storage == 640 and .multiply_adds == 128000'
    run -0 cbtest -c alaw -n 2000 --seed 1 "$BOOK"
    [[ $output == *"16 symbols of 20 samples"*"1600 b/s"*"symbol errors  0% (0 to"*capacity* ]]
}

@test "cbtest measures what theory says of two opposite symbols in white noise" {
    cbgen -n 2 -l 4 -k pulses -o book
    # Four samples at 0 dB put the symbols two standard deviations from the boundary.
    cbtest --json --seed 1 -n 100000 --detector cosine -c noise:level=-26.99 book |
        jq -e '.channels[0] |
        .ser_low < 0.02275 and 0.02275 < .ser_high and .ser_high - .ser_low < 0.003
        and .ber == .ser and (.capacity / 2000 - 0.913 | fabs) < 0.01'
}

@test "a fitted detector beats the cosine by far on FR" {
    cbgen --seed 1 -o book
    cosine=$(error_rate -c cvsd,fr -n 8000 --detector cosine book)
    fitted=$(error_rate -c cvsd,fr -n 8000 book)
    holds "$cosine > 0.1 && $fitted < $cosine / 4 && $fitted > 0"
}

@test "the integer detector errs as often as the float one on the same audio" {
    for channel in call:amr5.9 noise:snr=-3; do
        float=$(error_rate -c $channel -n 6000 --detector stored "$BOOK")
        integer=$(error_rate -c $channel -n 6000 --detector integer "$BOOK")
        holds "$float > 0.02 && $integer < 1.03 * $float && $integer > 0.97 * $float"
    done
}

@test "threads and other channels do not change a result, and the confusion matrix adds up" {
    cbgen -n 8 -l 8 --seed 1 -o book
    cbtest --json --seed 1 -j 1 -n 4000 -c fr book >one
    cbtest --json --seed 1 -j 3 -n 4000 -c fr -c call:efr --confusion table book >two
    [ "$(jq '.channels[0]' one)" = "$(jq '.channels[0]' two)" ]
    [ "$(wc -l <table)" -eq 17 ]
    counts=$(awk '$1 == "fr" { for (i = 3; i <= NF; i++) { all += $i; wrong += (i - 3 != $2) * $i } }
        END { print all, wrong }' table)
    [ "$counts" = "$(jq -r '.channels[0] | "\(.symbols) \(.symbol_errors)"' one)" ]
}

@test "--errors stops early" {
    cbtest --json --seed 1 -n 1000000000 --errors 100 --detector stored -c noise:snr=-5 "$BOOK" |
        jq -e '.channels[0] | .symbol_errors >= 100 and .symbols < 100000'
}

@test "a damaged, cut, foreign or later codebook is refused" {
    head -c 5000 "$BOOK" >short
    refuses 2 'short: .*cut short: 5000 bytes of 23754' cbtest short
    cat short <(printf x) <(tail -c +5002 "$BOOK") >damaged
    refuses 2 'damaged: .*checksum' cbtest damaged
    cat "$BOOK" "$BOOK" >twice
    refuses 2 'other data follows' cbtest twice
    cat <(head -c 8 "$BOOK") <(printf '\2') <(tail -c +10 "$BOOK") >later
    refuses 2 'version 2.*upgrade' cbtest later
    tr -d '\r' <"$BOOK" >text
    refuses 2 'copied as text' cbtest text
    refuses 2 'WAV audio, not a codebook' cbtest "$TESTDATA/speech.wav"
    cbgen -o raw
    refuses 2 'holds no detector' cbtest --detector integer -c fr raw
    refuses 2 'cannot share' cbtest --wav - raw
    refuses 2 'needs a channel' cbtest --confusion table raw
}
