# The examples of the README and the man pages. Those of one page run in order, under sh -e, in a
# directory that holds message.txt, speech.wav and photo.png. In the README they are the sh blocks,
# but for those after the line <!-- not run -->.

load common
load tools

# examples_of PAGE: the literal blocks under EXAMPLES, or anywhere in the tour, as man shows them.
# The line '.\" not run' before a block leaves it out.
examples_of() {
    awk -v tour="$([[ $1 != */voiceband.7 ]] || echo 1)" '
        BEGIN { print ".Dd\n.Dt X 1\n.Os\n.Sh X\n.Bd -literal" }
        /^\.Sh/ { wanted = tour || $2 == "EXAMPLES" }
        /^\.Ed/ { inside = 0 }
        inside
        /^\.Bd -literal/ { inside = wanted && last != ".\\\" not run" }
        { last = $0 }
        END { print ".Ed" }' "$1" | mandoc -T ascii | sed -n 's/^     //p'
}

# run_examples NAME: runs the script on stdin.
run_examples() {
    mkdir "$1"
    cat >"$1.sh"
    cp "$TESTDATA"/{message.txt,speech.wav,photo.png} "$1"
    (cd "$1" && sh -ex "../$1.sh") </dev/null >/dev/null 2>"$1.log" || fault "$1: $(tail "$1.log")"
    # Without pipefail, sh overlooks a broken command that is not the last of its pipe.
    if grep -E '^[^+].*(; try .* --help|: not found$|No such file)' "$1.log"; then
        fault "$1: a command in a pipe failed"
    fi
}

@test "the examples in the README work" {
    awk '/^```/ { inside = $0 == "```sh" && last != "<!-- not run -->"; last = ""; next }
        inside
        NF { last = $0 }' "$ROOT/README.md" | run_examples README
    [ -s README.sh ]
    no_faults
}

@test "the examples in the man pages work" {
    for page in "$ROOT"/man/*; do
        examples_of "$page" | run_examples "${page##*/}"
        [[ ($page != *.1 && $page != */voiceband.7) || -s ${page##*/}.sh ]] ||
            fault "${page##*/} has no example that runs"
    done
    no_faults
}
