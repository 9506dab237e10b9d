load common

# rms_db AUDIO [EFFECT...]
rms_db() {
    sox "$1" -n "${@:2}" stats 2>&1 | awk '/^RMS lev dB/ { print $4 }'
}

# scheme CODE ORDER BAUD: moves 1,024 bytes in time and in band, and again under vcrypt with noise.
scheme() {
    local encode=(convfec -c "$1") decode=(convfec -d -s -c "$1") soft=(-s)
    [ "$1" != none ] || encode=(cat) decode=(cat) soft=()
    random_bytes 1024 >data
    "${encode[@]}" <data | pskmod -M "$2" --baud "$3" -o sent.wav
    holds "$(soxi -D sent.wav) <= 5.3"
    holds "$(rms_db sent.wav sinc -t 40 3400-300) - $(rms_db sent.wav) < -40"
    pskdemod "${soft[@]}" -M "$2" --baud "$3" sent.wav | "${decode[@]}" | cmp - data
    vcrypt -q --keygen -o key
    vcrypt -k key data | "${encode[@]}" | pskmod -M "$2" --baud "$3" -r 33300 |
        vchan --seed 1 -c clock:200,shift:-20,noise:ebn0=17:bitrate=1665 |
        pskdemod "${soft[@]}" --baud "$3" | "${decode[@]}" | vcrypt -d -k key | cmp - data
}

@test "scheme 1: BPSK" {
    scheme none 2 1665
}

@test "scheme 2: QPSK" {
    scheme none 4 832.5
}

@test "scheme 3: 8PSK" {
    scheme none 8 555
}

@test "scheme 4: QPSK under rate 1/2" {
    scheme k7 4 1665
}

@test "scheme 5: 8PSK under rate 1/3" {
    scheme k7r3 8 1665
}

# golden NAME 'SHARED OPTIONS' [SENDER'S OPTION...]
golden() {
    local file=$TESTDATA/golden/psk/$1.wav shared
    read -ra shared <<<"$2"
    head -c 40 "$TESTDATA/message.txt" >data
    pskdemod "${shared[@]}" "$file" | cmp - data
    pskmod "${shared[@]}" "${@:3}" data | berstat --audio --min 60 "$file"
}

@test "the golden signals still decode, and are still what is sent" {
    golden bpsk '' -M 2
    golden qpsk-pilots-8 '' --pilots 8
    golden 8psk-555 '--baud 555' -M 8
    golden lake '--profile lake' -r 24000
}

@test "the level is as asked, and the loudest never clips" {
    random_bytes 3000 >data
    pskmod -o default.wav data
    holds "($(rms_db default.wav) + 20)^2 < 0.01"
    pskmod -M 2 --rolloff 0.1 --level -12 -o loud.wav data 2>notices
    holds "($(rms_db loud.wav) + 12)^2 < 0.01"
    [ ! -s notices ]
}

@test "options override the profile wherever they stand" {
    pskmod --baud 2000 --profile lake -o lake.wav "$TESTDATA/message.txt"
    [ "$(soxi -r lake.wav)" = 48000 ]
    pskdemod --baud 2000 --carrier 7500 --rolloff 1 lake.wav | cmp - "$TESTDATA/message.txt"
}

@test "settings that do not fit are refused, and the old output stays" {
    echo old >out.wav
    refuses 2 'half the sample rate' pskmod --carrier 3000 -o out.wav /dev/null
    refuses 2 'half the sample rate' pskmod --profile lake -r 16000 /dev/null
    refuses 2 'above 0 Hz' pskmod --carrier 1000 /dev/null
    refuses 2 'samples at most' pskmod --baud 50 -r 384000 /dev/null
    refuses 2 'order' pskmod -M 3 /dev/null
    refuses 2 'baud' pskmod --baud 0 /dev/null
    [ "$(cat out.wav)" = old ]
}

@test "audio as input is sent, with a notice" {
    head -c 500 "$TESTDATA/speech.wav" >short.wav
    pskmod short.wav 2>notices | pskdemod | cmp - short.wav
    grep -q 'pskdemod is the receiver' notices
}
