#!/usr/bin/env bats
load common

BOOK=$TESTDATA/golden/codebook/16x20.vbcb

# error_rate CHANNEL [VDEMOD_OPTION...]: of the file "sent", which must arrive at its length.
error_rate() {
    vmod -b "$BOOK" --bare sent | vchan -q --seed 1 -c "$1" | vdemod -b "$BOOK" --bare "${@:2}" >got
    berstat --json --max 1 --symbol 4 sent got | jq -e 'select(.missing + .extra == 0).ser'
}

@test "bare symbols bring back every length exactly, with any size of codebook" {
    random_bytes 300 >data
    for size in 2x3 8x160 64x20 512x40 1024x24; do
        cbgen --seed 1 -n "${size%x*}" -l "${size#*x}" -o book
        for length in 0 1 2 6 8 300; do
            head -c "$length" data >sent
            vmod -b book --bare sent | vdemod -b book --bare | cmp - sent
        done
    done
}

@test "bare data is the codebook's waveforms, first bit in the MSB" {
    cbgen --seed 1 -n 16 -l 20 -o book
    cbtest --wav symbols.wav book >/dev/null
    printf '\001\043\105\147\211\253\315\357' | vmod -b book --bare -o sent.wav
    cmp <(sox symbols.wav -t s16 -) <(sox sent.wav -t s16 - trim $((1600 + 5120))s 320s)
    [ "$(soxi -s sent.wav)" -eq $((1600 + 5120 + 320 + 1920)) ]
}

@test "the golden bare signal decodes, and is what vmod sends" {
    golden=$TESTDATA/golden/codebook/bare.wav
    vdemod -b "$BOOK" --bare "$golden" | cmp - "$TESTDATA/message.txt"
    vmod -b "$BOOK" --bare "$TESTDATA/message.txt" -o sent.wav
    cmp sent.wav "$golden"
}

@test "vdemod --bare finds the start, polarity, level, filter and clock by itself" {
    random_bytes 3000 >sent
    rate=$(error_rate delay:ms=1234.56,call:efr,invert,line,clock:ppm=-200,gain:db=-20:at=4)
    holds "$rate < 0.005"
}

@test "vdemod --bare errs about as often as cbtest says, and the cosine detector more" {
    random_bytes 4000 >sent
    channel=call:amr5.9
    expected=$(cbtest --json --seed 1 -n 8000 -c $channel "$BOOK" | jq '.channels[0].ser')
    adaptive=$(error_rate $channel)
    stored=$(error_rate $channel --detector stored)
    cosine=$(error_rate $channel --detector cosine)
    holds "$adaptive > $expected / 2 && $adaptive < 1.3 * $expected"
    holds "$stored < 2 * $expected && $cosine > $adaptive && $cosine < 0.5"
}

@test "bare symbols cross SoX's vocoder, and a long run of zeros misleads nothing" {
    cat <(head -c 3000 /dev/zero) <(random_bytes 1000) >sent
    vmod -b "$BOOK" --bare sent | sox -V1 - -t gsm - pad 77s | sox -V1 -t gsm - -b 16 -t wav - |
        vdemod -b "$BOOK" --bare | berstat --max 0.002 sent
}

@test "vdemod --bare keeps its place through a gap, and takes transmissions in turn" {
    random_bytes 2000 >sent
    rate=$(error_rate cvsd,efr,gap:at=3:ms=1000,clock:ppm=100)
    holds "$rate > 0.08 && $rate < 0.11"
    vmod -b "$BOOK" --bare sent -o one.wav
    sox one.wav "$TESTDATA/speech.wav" one.wav -r 44100 -c 2 two.flac
    vdemod -b "$BOOK" --bare --json two.flac 2>report | cmp - <(cat sent sent)
    jq -e '.transmissions == 2 and .symbols == 8000 and .complete and .preamble_ser == 0' report
}

@test "vdemod --bare tells of a missing end, a missing start and a slip" {
    random_bytes 1000 >sent
    vmod -b "$BOOK" --bare sent -o whole.wav
    sox whole.wav cut.wav trim 0 $((6720 + 40 * 500))s
    refuses 1 'end of the transmission is missing' vdemod -b "$BOOK" --bare cut.wav
    cmp refused.out <(head -c 500 sent)
    sox cut.wav whole.wav again.wav
    refuses 1 'end of the transmission is missing' vdemod -b "$BOOK" --bare again.wav
    cmp refused.out <(head -c 500 sent && cat sent)
    sox whole.wav late.wav trim 1
    refuses 1 'start is missing' vdemod -b "$BOOK" --bare late.wav
    vchan -q -c drop:at=3:ms=11 whole.wav -o slipped.wav
    refuses 1 'dropped or added' vdemod -b "$BOOK" --bare slipped.wav
}

@test "vdemod --bare writes nothing for speech, noise, frames or another codebook" {
    sox -R -n -r 8000 -b 16 noise.wav synth 30 whitenoise vol 0.1
    vmod "$TESTDATA/message.txt" -o framed.wav
    sox "$TESTDATA/speech.wav" noise.wav framed.wav other.wav
    refuses 1 'no vmod --bare signal' vdemod -b "$BOOK" --bare other.wav
    [ ! -s refused.out ]
    cbgen --seed 9 -n 16 -l 20 -o other
    refuses 1 'another codebook' vdemod -b other --bare "$TESTDATA/golden/codebook/bare.wav"
    [ ! -s refused.out ]
}

@test "a steady level through silence suppression gets advice, which works" {
    cbgen --seed 1 -n 4 -l 40 -o book
    random_bytes 500 >sent
    vmod -b book --bare sent | vchan -q --seed 1 -c call:efr -o heard.wav
    run vdemod -b book --bare heard.wav -o got
    [[ $output == *"--envelope-depth 0.4"* ]]
    vmod -b book --bare --envelope-depth 0.4 sent | vchan -q --seed 1 -c call:efr |
        vdemod -b book --bare | cmp - sent
}

@test "--bare refuses what does not go with it" {
    cbgen -o raw
    refuses 2 'need -b' vmod --bare /dev/null
    refuses 2 'no frames' vmod -b raw --bare --repair 10 /dev/null
    refuses 2 'no input' vmod -b raw --test-signal 5 /dev/null
    refuses 2 'cannot both' vmod -b - --bare <raw
    refuses 2 'needs -b' vdemod --bare "$TESTDATA/speech.wav"
    refuses 2 'goes with --bare' vdemod --detector cosine "$TESTDATA/speech.wav"
    refuses 2 'holds no detector' vdemod -b raw --bare --detector stored "$TESTDATA/speech.wav"
}
