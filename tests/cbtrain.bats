#!/usr/bin/env bats
load common

PAIRS=(-m particle-pair --steps 6 --elite-steps 3 --fit-symbols 400 --test-symbols 800)

# error_rate OPTION...
error_rate() {
    cbtest --json --seed 2 -n 10000 "$@" | jq -e '.channels[0].ser'
}

waveforms() {
    cbtest --wav - -o /dev/null "$1"
}

@test "gradient training cuts the errors, within its budget, and logs its curve" {
    cbgen -n 32 -l 12 --seed 1 -o raw
    cbtrain -c cvsd,fr -t 400 --seed 1 --link-seconds 0 --log curve raw -o trained
    before=$(error_rate -c cvsd,fr raw)
    after=$(error_rate -c cvsd,fr --detector stored trained)
    holds "$after < 0.7 * $before"
    cbtest --json trained | jq -e '.trained | .method == "gradient" and .channels == ["cvsd,fr"]
        and .audio_seconds > 360 and .audio_seconds <= 400 and .envelope_ms == 0'
    [ "$(head -n 1 curve)" = $'step\taudio_seconds\tsymbol_error_rate\tcapacity' ]
    holds "$(tail -n 1 curve | cut -f 4) > $(sed -n 4p curve | cut -f 4)"
}

@test "a trained codebook serves the framed link at the rate that is told" {
    cbgen -n 16 -l 16 --seed 1 | cbtrain -c call:fr -t 240 --seed 1 -o book 2>said
    rate=$(cbtest --json book | jq -e 'select(.trained.envelope_ms == 80).link_bit_rate')
    grep -q "framed link: $(printf %.0f "$rate") b/s" said
    random_bytes 3000 >sent
    vmod -b book sent -o sent.wav
    holds "$rate > 1200 && $(soxi -D sent.wav) < 24000 / $rate + 1.5"
    vchan -q --seed 1 -c call:fr sent.wav | vdemod -b book | cmp - sent
}

@test "a brief training still plans a link that loses under 1% of frames" {
    random_bytes 60000 >sent
    for symbols in 16 256; do
        cbgen -n $symbols -l 16 --seed 2 | cbtrain -e -c cvsd,fr,cvsd -t 40 --seed 2 -o book
        vmod -b book sent | vchan -q -c cvsd,fr,cvsd -o heard.wav
        vdemod -q --json -b book heard.wav >/dev/null 2>report || [ $? -eq 1 ]
        jq -e '.frames_good > 300 and .frames_lost < .frames_good / 100' report
    done
}

@test "a hopeless channel leaves a codebook without a plan" {
    cbgen -n 4 -l 8 --seed 1 -o raw
    cbtrain -m mean -t 20 --seed 1 -c noise:snr=-30 raw -o book 2>said
    grep -q 'bare only' said
    refuses 2 'no plan' vmod -b book /dev/null
    refuses 1 'cannot carry 200 bytes' cbtrain -m mean -t 20 -c alaw --link-bytes 200 raw
}

@test "a frame that the format cannot hold is named at once, and the training is kept" {
    cbgen -n 16 -l 8 --seed 1 -o raw
    for bytes in 7 300; do
        refuses 1 'from 8 to 250 bytes' cbtrain -m mean -t 20 -c alaw --link-bytes "$bytes" raw
        cbtest --json refused.out | jq -e '.symbols == 16 and (.link_bit_rate | not)'
    done
    refuses 1 '1024 symbols.*training for vmod --bare' cbtrain -m mean -t 20 -c alaw --link-frame-ms 5000 raw
}

@test "a long delay does not slow the framed link" {
    cbgen -n 16 -l 8 --seed 1 -o raw
    for delay in ms=100 ms=700 random=40000; do
        cbtrain -q -m mean -t 20 --seed 1 -c "delay:$delay,noise:snr=10" raw |
            cbtest --json | jq -e '.link_bit_rate > 3000'
    done
}

@test "the method mean keeps the waveforms, and its templates help the cosine detector" {
    cbgen --seed 1 -o raw
    cbtrain -m mean -t 60 --seed 1 --link-seconds 0 -c tilt:db=20,noise:snr=10 raw -o fitted
    cmp <(waveforms raw) <(waveforms fitted)
    before=$(error_rate -c tilt:db=20,noise:snr=10 --detector cosine raw)
    after=$(error_rate -c tilt:db=20,noise:snr=10 --detector cosine fitted)
    holds "$after < $before / 2"
}

@test "particle pairs improve on their start, and stop at the target" {
    cbgen -n 8 -l 6 --seed 1 -o raw
    cbtrain -m particle-pair --steps 30 --elite-steps 10 --seed 1 --link-seconds 0 \
        -c noise:snr=3 --log curve raw -o book
    [ "$(wc -l <curve)" -eq 71 ]
    after=$(error_rate -c noise:snr=3 --detector cosine book)
    holds "$after < 0.8 * $(sed -n 2p curve | cut -f 3)"
    cbtrain -m particle-pair --target 0.5 --link-seconds 0 -c noise:snr=3 --log curve raw -o book
    [ "$(wc -l <curve)" -eq 2 ]
}

@test "threads and the processor do not change the result" {
    cbgen -n 8 -l 10 --seed 1 -o raw
    for method in "-t 40" "${PAIRS[*]} --link-seconds 5"; do
        read -ra options <<<"$method -q --seed 1 -c fr -c noise:snr=5"
        VOICEBAND_CPU=c cbtrain -j 1 "${options[@]}" raw -o one
        cbtrain -j 3 "${options[@]}" raw | cmp - one
    done
}

@test "an interrupted run writes its codebook, and resumes to the same result" {
    cbgen -n 8 -l 10 --seed 1 -o raw
    for method in "-t 2000" "${PAIRS[*]} --steps 200"; do
        read -ra options <<<"$method -j 1 --link-seconds 0 -c noise:snr=3"
        cbtrain "${options[@]}" --seed 1 raw -o whole
        rm -f state
        cbtrain "${options[@]}" --seed 1 --checkpoint state raw -o early 2>said 3>&- &
        until [ -e state ]; do sleep 0.01; done
        kill -TERM $!
        status=0
        wait $! || status=$?
        [ "$status" -eq 143 ]
        grep -q 'interrupted.*--resume' said
        cbtest -c alaw -n 100 --detector stored early >/dev/null
        run ! cmp -s early whole
        cbtrain "${options[@]}" --checkpoint state --resume | cmp - whole
    done
    refuses 2 'other settings' cbtrain -c fr --checkpoint state --resume
    refuses 2 'not a checkpoint' cbtrain -c fr --checkpoint raw --resume
}

@test "a recording of the test signal fits the detector to that line, through slips and gaps" {
    book=$TESTDATA/golden/codebook/16x20.vbcb line=call:fr,tilt:db=-15,band:low=600:high=3000
    vmod -b "$book" --test-signal 20 |
        vchan -q --seed 1 -r 16000 -o call.wav \
            -c "delay:ms=700,$line,invert,clock:ppm=100,drop:at=5:ms=20,add:at=9:ms=60,gap:at=12:ms=500"
    cbtrain --recording call.wav "$book" -o fitted 2>said
    grep -Eq 'fitted to 1[89]\.' said
    cmp <(waveforms "$book") <(waveforms fitted)
    before=$(error_rate -c "$line" --detector stored "$book")
    after=$(error_rate -c "$line" --detector stored fitted)
    holds "$before > 0.05 && $after < $before / 10"
    cbtest --json fitted | jq -e '.trained.method == "recording" and .link_bit_rate == 1300'
}

@test "a recording without the test signal is refused" {
    book=$TESTDATA/golden/codebook/16x20.vbcb
    refuses 1 'speech.wav: no test signal' cbtrain --recording "$TESTDATA/speech.wav" "$book"
    random_bytes 1000 | vmod -b "$book" --bare -o data.wav
    refuses 1 'next to no test signal' cbtrain --recording data.wav "$book"
    cbgen --seed 9 | refuses 1 'another codebook' cbtrain --recording data.wav
    [ ! -s refused.out ]
}

@test "cbtrain refuses options that do not go together" {
    cbgen -o raw
    refuses 2 'name a channel' cbtrain raw
    refuses 2 'unknown channel stage' cbtrain -c gsm raw
    refuses 2 '--steps does not go with --method gradient' cbtrain -c fr --steps 5 raw
    refuses 2 '--seconds does not go' cbtrain -c fr -m particle-pair -t 5 raw
    refuses 2 'needs --checkpoint' cbtrain -c fr --resume raw
    refuses 2 '--channel does not go with --recording' cbtrain -c fr --recording x.wav raw
    refuses 2 'needs a file' cbtrain -c alaw -t 20 --checkpoint - raw
    refuses 2 'cannot share' cbtrain -c alaw -t 20 --log - raw
    refuses 2 'cannot both' cbtrain --recording - <raw
    refuses 2 'too few' cbtrain -c fr -t 1 raw
}
