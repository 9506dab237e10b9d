#!/usr/bin/env bats
load common
load pictures

@test "lossless pictures of any size and depth come back exact" {
    for shape in '1 1' '1 70' '70 1' '32 32' '33 65' '40 9 65535'; do
        read -ra words <<<"$shape"
        noise_picture "${words[@]}" >sent.pgm
        polarjscd --lossless sent.pgm | polarjscd -d | cmp - sent.pgm
        polarjscd --lossless --entropy arithmetic sent.pgm | polarjscd -d | cmp - sent.pgm
    done
}

@test "PNG and Netpbm of each kind are read, and PNG written, as ffmpeg does" {
    convert_picture "$PHOTO" part.png -vf crop=45:37
    for kind in gray:png gray16be:png monob:png rgb24:png ya8:png rgb24:ppm monow:pbm; do
        convert_picture part.png "sent.${kind#*:}" -pix_fmt "${kind%:*}"
        polarjscd --lossless "sent.${kind#*:}" | polarjscd -d -o copy.png
        [[ $kind = gray16* ]] && format=gray16be || format=gray
        samples copy.png "$format" | cmp - <(samples "sent.${kind#*:}" "$format")
    done
    printf 'ababab\377\377' | ffmpeg -v error -f rawvideo -pix_fmt rgba64be -s 1x1 -i - deep.png
    polarjscd --lossless deep.png | polarjscd -d | cmp - <(printf 'P5\n1 1\n65535\nab')
    convert_picture part.png interlaced.png -flags +ildct
    polarjscd interlaced.png | cmp - <(polarjscd part.png)
}

@test "plain PGM may have comments, CRLF and any maximum" {
    printf 'P2\r\n# made by hand\r\n3 1 # size\r\n1000\r\n0 258\r\n1000' | polarjscd --lossless |
        polarjscd -d | cmp - <(printf 'P5\n3 1\n1000\n\0\0\1\2\3\350')
}

@test "a second picture in the file is not dropped in silence" {
    { noise_picture 3 3 && noise_picture 4 4; } >two.pgm
    refuses 0 'only the first picture' polarjscd two.pgm
}

@test "colour and transparency are converted with a notice" {
    printf 'P3 3 1 255 255 0 0 0 255 0 0 0 255' >colour.ppm
    convert_picture colour.ppm palette.png -vf 'split[a][b];[a]palettegen[p];[b][p]paletteuse'
    for picture in colour.ppm palette.png; do
        refuses 0 "$picture: colour converted" polarjscd --lossless $picture
        [ "$(polarjscd -d refused.out | tail -c 3 | od -An -tu1 | xargs)" = '76 150 29' ]
    done
    printf '\0\0\0\377' | ffmpeg -v error -f rawvideo -pix_fmt ya8 -s 2x1 -i - clear.png
    refuses 0 'laid on white' polarjscd --lossless clear.png
    [ "$(polarjscd -d refused.out | tail -c 2 | od -An -tu1 | xargs)" = '255 0' ]
}

@test "the step bounds the error, and the report gives the true PSNR" {
    samples "$PHOTO" >original
    polarjscd --step 21 "$PHOTO" | polarjscd -d | tail -c 12288 >coarse
    [ "$(largest_difference original coarse)" -eq 10 ]
    polarjscd --json "$PHOTO" 2>report | polarjscd -d >copy.pgm
    psnr=$(psnr "$PHOTO" copy.pgm)
    holds "$psnr > 40 && ($psnr - $(jq .psnr report))^2 < 1e-4"
}

@test "a lost frame spoils only the tiles that are reported" {
    for options in '--crc 24' '--crc 0' '--entropy arithmetic'; do
        read -ra words <<<"$options"
        polarjscd "${words[@]}" "$PHOTO" >stream
        polarjscd -d stream | tail -c 12288 >whole
        spoil stream 0 13
        refuses 1 '[12] of [0-9]+ frames lost' polarjscd -d stream
        sed -n 's/.*concealed the tile at //p' refused.err | sort >reported
        [ "$(wc -l <reported)" -le 3 ]
        tail -c 12288 refused.out >damaged
        { cmp -l whole damaged || true; } |
            awk '{ printf "x=%d y=%d\n", int(($1 - 1) % 128 / 32) * 32, int(($1 - 1) / 4096) * 32 }' |
            sort -u | cmp - reported
        holds "$(psnr refused.out "$PHOTO") > 26"
    done
}

@test "the header outlives noise that no frame does" {
    polarjscd "$PHOTO" | bitchan --ebn0 -4 --rate 0.8 --seed 1 >soft
    refuses 1 '"width":128,"height":96' polarjscd -d -s -l 8 --json soft
    [ "$(size_of refused.out)" -eq $((14 + 12288)) ]
}

@test "a cut stream, NaN and infinity give the top of the picture" {
    polarjscd "$PHOTO" >stream
    polarjscd -d stream >whole.pgm
    bitchan --ebn0 6 --rate 0.8 --seed 1 stream >soft
    for case in ':cut short' '\0\0:cut off' '\0\0\300\177:NaN' '\0\0\200\377:infinite'; do
        { head -c 80000 soft && printf %b "${case%:*}"; } >bad
        refuses 1 "${case#*:}" polarjscd -d -s bad
        [ "$(size_of refused.out)" -eq "$(size_of whole.pgm)" ]
        cmp -n $((14 + 4096)) refused.out whole.pgm
    done
    head -c 100 stream >bad
    refuses 1 'no header' polarjscd -d bad
    head -c -200 stream | polarjscd -d | cmp - whole.pgm
}

@test "a picture after a lost trailer is not dropped in silence" {
    polarjscd "$PHOTO" >stream
    polarjscd -d stream >whole.pgm
    { head -c -272 stream && random_bytes 272; } >endless
    polarjscd -d endless | cmp - whole.pgm
    cat endless stream | refuses 1 'what follows the picture was left out' polarjscd -d
    cmp refused.out whole.pgm
}

@test "a picture waits in TMPDIR, and leaves nothing there" {
    mkdir spool
    touch -d 2001-01-01 spool
    touch -d 2002-01-01 earlier
    TMPDIR=spool polarjscd "$PHOTO" >stream
    [ spool -nt earlier ]
    rmdir spool
    TMPDIR=spool polarjscd "$PHOTO" | cmp - stream
}

@test "cut, damaged and giant pictures are refused" {
    head -c 2000 "$PHOTO" >cut.png
    refuses 1 'cut.png: .*cut short' polarjscd cut.png
    [ ! -s refused.out ]
    noise_picture 40 40 >whole.pgm
    head -c 1000 whole.pgm >cut.pgm
    refuses 1 'cut short in row 25 of 40' polarjscd cut.pgm
    refuses 1 'above the picture.s maximum' polarjscd <<<'P2 1 1 7 8'
    refuses 2 'too large' polarjscd <<<'P5 2000000000 2000000000 255'
    refuses 2 'malformed' polarjscd <<<'P5 4 -4 255'
    refuses 2 'cut.png' polarjscd --train "$PHOTO" cut.png
}

@test "on outside pictures joint decoding loses fewer frames than separate" {
    need_data
    for picture in "$DATA"/images/*.png; do
        polarjscd "$picture" | bitchan --ebn0 2.9 --rate 0.8 --seed 1 >soft
        [ "$(lost_frames -l 32 <soft)" -lt "$(lost_frames --decoder separate <soft)" ]
    done
}

@test "a picture crosses shallow water exact only with joint decoding" {
    polarjscd "$PHOTO" | tee stream | pskmod --profile lake -r 24000 |
        vchan --seed 2 -c multipath,noise:ebn0=5:bitrate=4000 | pskdemod --profile lake -s >soft
    refuses 1 'concealed' polarjscd -d -s --decoder separate soft
    polarjscd -d -s soft | cmp - <(polarjscd -d stream)
}
