# Pictures for the tests of polarjscd. ffmpeg is the independent reader and writer.

# shellcheck disable=SC2034 # for the tests
PHOTO=$TESTDATA/photo.png

# convert_picture INPUT OUTPUT [FFMPEG_OPTION...]
convert_picture() {
    ffmpeg -nostdin -v error -y -i "$1" "${@:3}" "$2"
}

# samples PICTURE [PIXEL_FORMAT]: the raw pixels.
samples() {
    convert_picture "$1" - -f rawvideo -pix_fmt "${2:-gray}"
}

psnr() {
    ffmpeg -nostdin -i "$1" -i "$2" -lavfi psnr -f null - 2>&1 | sed -n 's/.*average:\([0-9.]*\).*/\1/p'
}

# noise_picture WIDTH HEIGHT [WHITE]: a PGM of random samples; WHITE is 255 or 65535.
noise_picture() {
    printf 'P5\n%d %d\n%d\n' "$1" "$2" "${3:-255}"
    random_bytes $(($1 * $2 * (${3:-255} > 255 ? 2 : 1)))
}

# largest_difference A B: between the bytes of two files of one size.
largest_difference() {
    [ "$(size_of "$1")" -eq "$(size_of "$2")" ] || return
    { cmp -l "$1" "$2" || true; } |
        perl -ane '$d = abs(oct($F[1]) - oct $F[2]); $most = $d if $d > $most; END { print $most + 0 }'
}

# spoil STREAM BLOCK...: overwrites blocks of 128 bytes. The header is blocks 0 and 1.
spoil() {
    for block in "${@:2}"; do
        random_bytes 128 "$block" | dd of="$1" bs=128 seek="$block" conv=notrunc status=none
    done
}

# lost_frames [OPTION...] <SOFT
lost_frames() {
    { polarjscd -d -s -q --json "$@" >decoded || [ $? -eq 1 ]; } 2>&1 | grep '^{' | jq -e .lost
}
