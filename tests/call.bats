#!/usr/bin/env bats
# The modem through simulated calls. scripts/results/link measures the same over many more frames.

load common
load link

call=call:amr12.2
front=cvsd,delay:random=160,band:200:3600

@test "call: an encrypted file crosses a phone call" {
    vcrypt --keygen -o key
    vcrypt -k key "$TESTDATA/message.txt" | vmod -m 2700 | vchan -q --seed 1 -c call:fr | vdemod |
        vcrypt -d -k key | cmp - "$TESTDATA/message.txt"
}

@test "call: each mode holds on its vocoders" {
    carries 3600 call:efr
    for vocoder in amr12.2 amr10.2 fr; do carries 2700 "call:$vocoder"; done
    for vocoder in amr12.2 fr amr7.95 amr7.4; do carries 1600 "call:$vocoder" 20; done
    for vocoder in fr amr12.2 amr10.2 amr7.95 amr7.4 amr6.7 amr5.9 amr5.15 amr4.75; do
        carries 900 "call:$vocoder" 15
        carries 400 "call:$vocoder" 5
    done
}

@test "call: SoX's vocoders serve as well as ours" {
    for case in '900 amr-nb 0' '900 gsm 0' '2700 amr-nb 7' '2700 gsm 0'; do
        read -r mode codec rate <<<"$case"
        frames_of "$mode" 30 >sent
        vmod -m "$mode" sent | sox -V1 - -t "$codec" -C "$rate" - | sox -V1 -t "$codec" - -b 16 -e signed -t wav - pad 333s |
            vdemod | cmp - sent
    done
}

@test "call: level, polarity and offset" {
    carries 2700 "gain:-20,$call" 60
    carries 2700 "gain:6,$call,invert,dc:0.1"
    carries 2700 "gain:6:at=3.1,$call,gain:-6:at=6.5"
    carries 2700 "agc,$call"
}

@test "call: unknown filters" {
    for channel in "line,$call" "$call,line" "tilt:6,$call" "$call,tilt:-6" "$call,sox:highpass 400 allpass 1000 1q"; do
        carries 2700 "$channel"
    done
}

@test "call: clocks 200 ppm apart" {
    carries 2700 "$call,clock:200" 100
    carries 900 clock:-200,call:amr4.75
    carries 400 call:amr4.75,clock:200 10
}

@test "call: a slip or a gap costs only the frames that it hits" {
    loses_at_most 1 2700 "$call,add:at=3.3" 30
    loses_at_most 1 2700 "$call,drop:at=3.3" 30
    loses_at_most 1 2700 "$call,drop:at=3.3:ms=0.4" 30
    loses_at_most 4 2700 "$call,gap:at=3.3" 30
    loses_at_most 4 2700 "$call,drop:at=3.3:ms=1000" 30
}

@test "call: lost vocoder frames" {
    loses_at_most 5 2700 "$call:loss=1" 100
    loses_at_most 3 900 "$call:loss=3" 100
}

@test "call: changing and tandem vocoders" {
    loses_at_most 2 900 call:amrmix 100
    carries 1600 "$front,amr12.2:dtx,delay:random=160,fr:dtx,cvsd"
    loses_at_most 1 400 "$front,amr4.75:dtx,delay:random=160,amr4.75:dtx,cvsd" 20
}

@test "call: noise suppression" {
    carries 2700 "denoise:15,$call"
    carries 400 denoise:15,call:amr4.75 15
}

@test "call: wideband codecs and G.711" {
    carries 1600 opus:12 20
    carries 1600 msbc,amrwb12.65:dtx,msbc 20
    carries 3600 "alaw,$call,ulaw"
}

@test "call: a line too poor for the mode gives no wrong byte" {
    loses_at_most 60 3600 noise:snr=5 60
    holds "$(size_of got) > 0 && $(size_of got) < $(size_of sent)"
}

@test "call: a codebook of one's own serves the framed link" {
    cbgen -n 16 -l 16 --seed 1 | cbtrain -e -c call:fr:dtx=0 -t 40 --seed 1 -o own.vbcb
    random_bytes 2000 >sent
    vmod -b own.vbcb sent | vchan -q --seed 1 -c call:fr -o heard.wav
    vdemod -b own.vbcb heard.wav | cmp - sent
    holds "$(report .mode -b own.vbcb heard.wav) > 1000"
}

@test "call: scripts/demo leaves the call to listen to" {
    VOICEBAND_BUILD=$BUILD "$ROOT/scripts/demo" "$TESTDATA/message.txt"
    holds "$(report .frames_good call.wav) > 0"
}
