#!/usr/bin/env bats

load common
load audio

@test "the reference vector decodes at 50 dB or better after a fitted filter" {
    need_data
    cvsd -d --raw "$DATA/cvsd/encoded.cvsd" >ours.s16
    snr=$(fitted_snr "$DATA/cvsd/decoded_8k.s16" ours.s16)
    echo "$snr dB"
    holds "$snr >= 50"
}

# fitted_snr REFERENCE.s16 OURS.s16: the match in dB after the best filter of 65 taps, by least
# squares on the two signals' correlations.
fitted_snr() {
    paste <(od -An -v -td2 -w2 "$1") <(od -An -v -td2 -w2 "$2") | awk -v taps=65 -v lead=28 '
        { y[NR] = $1; x[NR - lead] = $2 }
        END {
            from = taps; to = NR - lead
            for (n = from; n <= to; n++) {
                power += y[n] ^ 2
                for (k = 0; k < taps; k++) { a[0, k] += x[n] * x[n - k]; b[k] += y[n] * x[n - k] }
            }
            for (j = 1; j < taps; j++) for (k = j; k < taps; k++)
                a[j, k] = a[j - 1, k - 1] + x[from - j] * x[from - k] - x[to + 1 - j] * x[to + 1 - k]
            left = power
            for (j = 0; j < taps; j++) {
                left -= b[j] ^ 2 / a[j, j]
                for (i = j + 1; i < taps; i++) {
                    f = a[j, i] / a[j, j]; b[i] -= f * b[j]
                    for (k = i; k < taps; k++) a[i, k] -= f * a[j, k]
                }
            }
            print 10 * log(power / left) / log(10)
        }'
}

@test "a round trip keeps length, timing and 20 dB" {
    sox -R -n -r 8000 -b 16 in.wav synth 2 noise sinc 300-3400 norm -18
    cvsd in.wav >bits
    [ "$(size_of bits)" -eq 16000 ]
    cvsd -d bits -o out.wav
    [ "$(soxi -s out.wav)" -eq 16000 ]
    holds "$(match_db in.wav out.wav) >= 20"
}

@test "the golden stream decodes to its sound, and every kernel level encodes it" {
    sox "$TESTDATA/speech.wav" in.wav trim 0.5 0.25
    cvsd -d "$TESTDATA/golden/cvsd/speech.cvsd" -o out.wav
    holds "$(match_db in.wav out.wav) >= 15"
    for level in c avx2 avx512; do
        VOICEBAND_CPU=$level cvsd in.wav | cmp - "$TESTDATA/golden/cvsd/speech.cvsd"
    done
}

@test "any bytes decode, one sample each, at any rate" {
    for count in 0 1 15 5000; do
        [ "$(random_bytes "$count" | cvsd -qd --raw | wc -c)" -eq $((2 * count)) ]
        [ "$(random_bytes "$count" | cvsd -qd --raw -r 48000 | cvsd --raw -r 48000 | wc -c)" -eq "$count" ]
    done
}

@test "the wrong kind of input is named" {
    refuses 2 'WAV audio, not CVSD bits; leave out -d' cvsd -d "$TESTDATA/speech.wav"
    refuses 2 'PNG picture, not audio' cvsd "$TESTDATA/photo.png"
    refuses 2 'use --raw' cvsd "$TESTDATA/golden/cvsd/speech.cvsd"
}
