#!/usr/bin/env bats
load common

@test "bitchan --bsc flips the stated share of bits" {
    random_bytes 200000 >sent
    bitchan --bsc 0 sent | cmp - sent
    bitchan --bsc 1 sent | berstat --max 1 --json sent | jq -e '.ber == 1'
    bitchan --bsc 0.01 --seed 1 sent | berstat --max 1 --json --symbol 8 sent |
        jq -e '.ber > 0.0097 and .ber < 0.0103 and .ser > 0.075 and .ser < 0.0795'
}

@test "bitchan --burst makes as many errors in far fewer frames" {
    random_bytes 500000 >sent
    bitchan --burst 1/980,1/20 --seed 1 sent | berstat --max 1 --json --frame 10 sent |
        jq -e '.ber > 0.0092 and .ber < 0.0108 and .fer < 0.1'
    bitchan --burst 0,1 --bsc 0.01 --seed 1 sent | berstat --max 1 --json --frame 10 sent |
        jq -e '.ber > 0.0097 and .ber < 0.0103 and .fer > 0.5'
}

@test "bitchan --ebn0 agrees with theory, and charges for the code rate" {
    random_bytes 200000 >sent
    bitchan --ebn0 4 --seed 1 sent | berstat -s --max 1 --json sent |
        jq -e '.ber > 0.0122 and .ber < 0.0128'
    bitchan --ebn0 4 --rate 1/2 --hard --seed 1 sent | berstat --max 1 --json sent |
        jq -e '.ber > 0.0558 and .ber < 0.0572'
}

@test "bitchan -s gives the log-likelihood ratio of a binary symmetric channel" {
    llr=$(printf '\0' | bitchan --bsc 0.001 -s --seed 1 | od -An -N4 -tf4)
    holds "$llr > 6.906 && $llr < 6.907"
}

@test "bitchan repeats for a seed however the input arrives, and differs without one" {
    random_bytes 20000 >sent
    for channel in --bsc=0.1 --burst=0.01,0.1 --ebn0=3; do
        bitchan "$channel" --seed 7 sent >whole
        dd if=sent bs=37 status=none | bitchan "$channel" --seed 7 | cmp - whole
        bitchan "$channel" sent >fresh
        run ! cmp -s fresh whole
    done
}

@test "bitchan wants exactly one well-formed channel" {
    refuses 2 'choose one channel' bitchan /dev/null
    refuses 2 'choose one channel' bitchan --bsc 0.1 --ebn0 3 /dev/null
    refuses 2 'out of range' bitchan --bsc 1.5 /dev/null
    refuses 2 'ebn0 only' bitchan --bsc 0.1 --rate 1/2 /dev/null
    refuses 2 'ENTER,LEAVE' bitchan --burst 0.1 /dev/null
    refuses 2 'ENTER,LEAVE' bitchan --burst 0.1,0.1,0.1,0.1 /dev/null
    refuses 2 'LEAVE.*out of range' bitchan --burst 0.1,20 /dev/null
}
