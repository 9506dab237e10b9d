# A meter for the tests of audio, on SoX alone.

# level_db SOX-INPUT...: the RMS level.
level_db() {
    sox -V1 "$@" -n stats 2>&1 | awk '/^RMS lev/ { print $4 == "-inf" ? -999 : $4 }'
}

# match_db A B: the level of A over that of its difference from B.
match_db() {
    awk "BEGIN { print $(level_db "$1") - ($(level_db -m -v 1 "$1" -v -1 "$2")) }"
}
