# Packet streams as text, one packet a line in hex, so that tests can edit them with sed and awk.
# A lost packet is an empty line.

packets_to_lines() {
    od -An -v -tu1 | awk '{
        for (i = 1; i <= NF; i++) {
            if (head < 2) left = (head++ ? 256 * left : 0) + $i
            else { printf "%02X", $i; left-- }
            if (head == 2 && !left) { print ""; head = 0 }
        }
    }'
}

lines_to_packets() {
    awk '{ printf "%04X%s", length($0) / 2, $0 }' | from_hex
}

# edit_packets COMMAND...: passes the packets on stdin through a filter of lines.
edit_packets() {
    packets_to_lines | "$@" | lines_to_packets
}

to_hex() {
    basenc --base16 -w 0
}

from_hex() {
    basenc --base16 -d
}
