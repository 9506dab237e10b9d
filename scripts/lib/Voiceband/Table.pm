# Tab-separated tables with a header row, as voiceband-table(5) describes them.
package Voiceband::Table;

use v5.26;
use warnings;
use Exporter qw(import);
use Voiceband::Cli qw(fail is_number open_input);

our @EXPORT_OK = qw(format_row split_row read_table);

use constant MAX_MEBIBYTES => 16;

my %escape = ("\t" => '\t', "\n" => '\n', "\r" => '\r', '\\' => '\\\\');
my %unescape = reverse %escape;

# An apostrophe keeps a spreadsheet from taking the cell for a formula or for quoted text.
sub format_cell {
    my $cell = $_[0] =~ s/([\t\n\r\\])/$escape{$1}/gr;
    return $cell =~ /\A[-=+@"'\0- ]/ && !is_number($cell) ? "'$cell" : $cell;
}

sub format_row { join("\t", map { format_cell($_) } @_) . "\n" }

sub split_row { map { s/\A'//r =~ s/(\\[tnr\\])/$unescape{$1}/gr } split /\t/, $_[0], -1 }

sub read_text {
    my ($handle, $name) = @_;
    my ($text, $limit) = ('', MAX_MEBIBYTES << 20);
    while (read($handle, $text, 1 << 16, length $text) // fail("$name: $!")) {
        fail("$name: a table may hold @{[MAX_MEBIBYTES]} MiB at most") if length $text > $limit;
    }
    if ($text =~ /\A(?:\xff\xfe|\xfe\xff)/) {
        require Encode;
        $text = Encode::encode('UTF-8', Encode::decode('UTF-16', $text));
    }
    fail("$name: this is WAV audio, not a table") if $text =~ /\ARIFF....WAVE/s;
    fail("$name: this is binary data, not a table") if $text =~ /[\0-\x08]/;
    return $text =~ s/\A\xef\xbb\xbf//r;
}

# Returns {name, columns => [NAME...], rows => [[CELL...]...], lines => [each row's line number]}.
# A table without tabs is split at commas, semicolons or spaces, whichever its first line has.
# One that starts with numbers has no header, and its columns are named 1, 2 and so on.
sub read_table {
    my ($path, $may_be_empty) = @_;
    my ($handle, $name) = open_input($path);
    my (@rows, @lines, $number, $separator);
    for my $line (split /\r\n|[\r\n]/, read_text($handle, $name)) {
        $number++;
        next if $line =~ /\A[\s,;]*\z/a || (!@rows && $line =~ /\A#/);
        $separator //= (grep { $line =~ $_ } qr/\t/, qr/;/, qr/,/, qr/(?<=\S) +(?=\S)/a)[0] // "\t";
        my @cells = map { split_row($_) ? split_row($_) : '' }
            map { s/\A +| +\z//gr =~ s/\A"(.*)"\z/$1 =~ s{""}{"}gr/er } split $separator, $line, -1;
        pop @cells while @cells > (@rows ? $rows[0]->@* : 1) && $cells[-1] eq '';
        fail("$name: line $number has @{[0 + @cells]} cells where line $lines[0] has "
                . "@{[0 + $rows[0]->@*]}; separate cells with tabs")
            if @rows && @cells != $rows[0]->@*;
        push @rows, \@cells;
        push @lines, $number;
    }
    fail("$name: the table is empty") unless @rows;
    my $columns = [1 .. $rows[0]->@*];
    ($columns) = (shift @rows, shift @lines) if grep { !is_number($_) } $rows[0]->@*;
    fail("$name: the table has a header but no rows") unless @rows || $may_be_empty;
    return {name => $name, columns => $columns, rows => \@rows, lines => \@lines};
}

1;
