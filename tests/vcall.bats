#!/usr/bin/env bats
# Live speech through the modem: the bare pipeline, and vcall with FIFOs for sound devices.

load common

# voice FILE SECONDS PITCH
voice() {
    sox -R -n -r 8000 -c 1 -b 16 "$1" synth "$2" sawtooth "$3" lowpass 900 tremolo 2 60 gain -9
}

# is_heard HEARD SPOKEN MODE: the first is exactly what the codec makes of the second.
is_heard() {
    vvoice -m "$3" "$2" | vvoice -d --raw | cmp - "$1"
}

@test "speech crosses a call in each mode, in no more audio than itself and 1.5 s" {
    vcrypt -q --keygen --ec -o key
    voice spoken.wav 3 110-170
    for mode in 3600 2700 1600 900; do
        vvoice -m "$mode" spoken.wav | vcrypt -p -k key.pub | vmod -p -m "$mode" -o line.wav
        holds "$(soxi -D line.wav) <= 3 + 1.5"
        vchan -c call:amr12.2 --seed 1 line.wav | vdemod -p | vcrypt -d -p -k key |
            vvoice -d --raw >heard
        is_heard heard spoken.wav "$mode"
    done
}

@test "a listener who joins the slowest mode late has speech within 8 s" {
    vcrypt -q --keygen --ec -o key
    voice spoken.wav 11 110-170
    vvoice spoken.wav | vcrypt -p -k key.pub | vmod -p -o line.wav
    sox line.wav late.wav trim 2.345 8
    vchan -c call:amr4.75 --seed 1 late.wav | vdemod -p >sealed || [ $? -eq 1 ]
    refuses 1 'sent before joining' vcrypt -d -p -k key sealed -o packets
    vvoice -d packets -o heard.wav || [ $? -eq 1 ]
    holds "$(soxi -D heard.wav) >= 6"
}

@test "two ends talk at once, in different modes, each under the other's public key" {
    vcrypt -q --keygen --ec -o near
    vcrypt -q --keygen --ec -o far
    voice near.wav 2 110-170
    voice far.wav 3 220-180
    mkfifo outward inward 'the mic'
    sox near.wav -t s16 - 3>&- >'the mic' &
    timeout 60 vcall -k far --peer near.pub -m 2700 --mic far.wav --speaker far-heard \
        --line-in outward --line-out inward 3>&- &
    timeout 60 vcall -k near --peer far.pub --mic 'the mic' --speaker near-heard.wav \
        --line-in inward --line-out outward
    wait $!
    is_heard far-heard near.wav 900
    is_heard <(sox near-heard.wav -t s16 -) far.wav 2700
}

@test "no stage holds speech back, and hanging up ends the call and leaves nothing behind" {
    vcrypt --keygen -o key
    mkfifo mic speaker line
    mkdir temporary
    TMPDIR=$PWD/temporary vcall -k key -m 2700 --mic mic --speaker speaker -l line 3>&- &
    exec 5>mic 7<speaker
    # Three whole packets.
    voice spoken.wav 0.86 120
    sox spoken.wav -t s16 - >&5
    timeout 30 head -c 13760 <&7 >heard
    is_heard heard spoken.wav 2700
    kill $!
    wait $! || [ $? -eq 1 ]
    timeout 30 cat <&7
    rmdir temporary
}

@test "mistakes are told, and a device that fails ends the call" {
    vcrypt --keygen -o key
    vcrypt -q --keygen --ec -o pair
    refuses 2 'key is needed' vcall -l line
    refuses 2 'with --line' vcall -k key
    refuses 2 'too slow' vcall -k key -l line -m 400
    refuses 2 'with --peer' vcall -k pair -l line
    refuses 2 'needs the private key' vcall -k pair.pub -l line
    refuses 2 'missing' timeout 60 vcall -k key --mic missing --speaker /dev/null \
        --line-in /dev/zero --line-out /dev/null
}
