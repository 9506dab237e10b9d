#!/usr/bin/env bats
load common

# prepare AUDIO [CODE]: makes "coded", and its error-free decoding "clean.wav".
prepare() {
    uepfec -c "${2:-best}" "$1" >coded
    uepfec -d coded >clean.wav
}

# snr CHANNEL [OPTION...]: of "coded" after that channel, with 999 for no errors at all.
snr() {
    bitchan "$1" --seed 1 coded | uepfec -d "${@:2}" | berstat --audio --json clean.wav |
        jq -e 'select(.missing + .extra == 0) | if .noise == 0 then 999 else .snr end'
}

samples_of() {
    sox "$1" -t s16 -
}

@test "uepfec gives back A-law audio exactly, with every code and decoder" {
    sox -D "$TESTDATA/speech.wav" -e a-law alaw.wav trim 0 0.7
    samples_of alaw.wav >expected
    for code in best paper equal hamming none 0x1bb g=0xb N=31,G=0xCCEF n=30,k=26,g=0x13; do
        uepfec -c "$code" alaw.wav >coded
        uepfec -d --raw coded | cmp - expected
        [ "$code" = best ] || uepfec -d --raw --decoder two-stage coded | cmp - expected
    done
}

@test "uepfec keeps the rate and the length, in 15 bits a sample, through heavy noise" {
    for pair in 8000:0 8000:1 11025:2543 8000:2560 44100:10247; do
        rate=${pair%:*} count=${pair#*:}
        random_bytes $((2 * count)) | uepfec --raw -r "$rate" >coded
        [ "$(size_of coded)" -eq $((212 + (15 * count + 7) / 8)) ]
        bitchan --bsc 0.15 --seed 1 coded | uepfec -d -o decoded.wav
        [ "$(soxi -r decoded.wav):$(soxi -s decoded.wav)" = "$pair" ]
    done
}

@test "uepfec's header survives a burst of 400 bits" {
    prepare "$TESTDATA/speech.wav"
    { random_bytes 50 && tail -c +51 coded; } | uepfec -d | cmp - <(uepfec -d coded | cat)
}

@test "uepfec passes 32 dB at one error in 100, and 46 dB at one in 1,000" {
    need_data
    sox "$DATA"/speech/*.wav speech.wav
    prepare speech.wav
    holds "$(snr --bsc=0.01) >= 32 && $(snr --bsc=0.001) >= 46"
}

@test "uepfec's prior helps tones, edges and music too" {
    sox -R -n -r 8000 -b 16 sine.wav synth 4 sine 440 vol 0.9
    sox -R -n -r 8000 -b 16 saw.wav synth 4 sawtooth 297 vol 0.7
    sox -R -n -r 44100 -b 16 chord.wav synth 0.8 pluck C3 pluck E4 pluck G5 remix -
    for audio in sine.wav saw.wav chord.wav; do
        prepare "$audio"
        holds "$(snr --bsc=0.02) >= $(snr --bsc=0.02 --decoder nearest) + 3"
        holds "$(snr --bsc=0.002) >= $(snr --bsc=0.002 --decoder nearest)"
    done
}

@test "uepfec gains from soft values, and estimates the channel" {
    prepare "$TESTDATA/speech.wav"
    hard=$(snr --bsc=0.0377) # what BPSK gives at 2 dB
    holds "$(snr --ebn0=2 -s) >= $hard + 6"
    bitchan --bsc 0.02 --seed 1 coded | uepfec -d --json 2>report >/dev/null
    jq -e '.rate == 8000 and .channel_ber > 0.019 and .channel_ber < 0.021' report
}

@test "uepfec lists the unequal codes of length 15" {
    uepfec --list 15 | diff - <(printf '%s\n' \
        'n=15,k=7,g=0x1bb separation=5,5,3,3,3,3,3' \
        'n=15,k=9,g=0x79 separation=4,4,4,4,3,3,3,3,3' \
        'n=15,k=9,g=0x5d separation=5,4,4,4,4,4,4,4,4' \
        'n=15,k=9,g=0x4f separation=4,4,4,4,3,3,3,3,3' \
        'n=15,k=11,g=0x1f separation=5,2,2,2,2,2,2,2,2,2,2' \
        'n=15,k=13,g=0x7 separation=3,2,2,2,2,2,2,2,2,2,2,2,2')
    uepfec --list 7 --json | jq -e '.codes == []'
    uepfec --list 31 --json | jq -e 'all(.codes[]; .separation[0] > .separation[-1])'
}

@test "uepfec builds the paper's matrix, with its misprinted second row put right" {
    uepfec --describe -c paper --json | jq -e '[.matrix[0, 1, 2, 5, 9, 12]] == ["111111111111111",
        "111101011001000", "011110101100100", "110001100011000", "100110101111000", "000100110101111"]'
    [ "$(uepfec --describe)" = "sample_bits=15 sample_separation=5,5,5,5,5,5,5,5" ]
}

@test "uepfec reports a cut stream, and writes what arrived" {
    prepare "$TESTDATA/speech.wav"
    head -c $((180 + 15000)) coded | refuses 1 'after 8000 samples' uepfec -d --raw
    cmp refused.out <(samples_of clean.wav | head -c 16000)
    { head -c 999 coded && tail -c +999 coded; } | refuses 1 'gained bits' uepfec -d
    head -c 100 coded | refuses 1 'too short' uepfec -d
    random_bytes 1000 | refuses 1 'no header' uepfec -d
    [ ! -s refused.out ]
}

@test "uepfec refuses wrong codes and wrong kinds of input" {
    prepare "$TESTDATA/speech.wav"
    refuses 2 'unknown code' uepfec -c fine clean.wav
    refuses 2 'divisor' uepfec -c n=15,g=0xb clean.wav
    refuses 2 'out of range' uepfec -c n=63,g=0x43 clean.wav
    refuses 2 'n=35, and the limit is 31' uepfec -c k=31,g=0x13 clean.wav
    refuses 2 'WAV audio' uepfec -d clean.wav
    refuses 2 'coded' uepfec coded
    refuses 2 'cyclic code' uepfec -d --decoder two-stage coded
    uepfec -c n=31,g=0x7fffffff clean.wav >repeated
    refuses 2 'limit is 20' uepfec -d --decoder two-stage repeated
}

@test "uepfec reads and writes the golden streams" {
    golden=$TESTDATA/golden/uepfec
    for pair in best:best paper:paper hamming:hamming even:n=14,g=0xf3 parts:0x1bb; do
        uepfec -d --raw "$golden/${pair%:*}.uep" | cmp - "$golden/levels.s16"
        uepfec --raw -c "${pair#*:}" "$golden/levels.s16" | cmp - "$golden/${pair%:*}.uep"
    done
}
