# The figures that vplot makes from audio. Each takes the options and the inputs' paths.
package Voiceband::AudioPlots;

use v5.26;
use warnings;
use Exporter qw(import);
use File::Copy qw(copy);
use File::Temp;
use List::Util qw(max min sum0);
use POSIX qw(ceil log10);
use Voiceband::Cli qw(fail open_input);
use Voiceband::Gnuplot qw(colour);

our @EXPORT_OK = qw(waveform spectrum);

use constant {PI => 4 * atan2(1, 1), COLUMNS => 600, MAX_SEGMENTS => 128};

# Returns {name, rate, length, file}, where the file holds the chosen stretch as mono Sun audio of
# big-endian floats. SoX gives some file names a meaning, so it only ever sees a copy.
sub decode_audio {
    my ($options, $path) = @_;
    my ($input, $name) = open_input($path);
    my ($copy, $file) = (File::Temp->new, File::Temp->new);
    copy($input, $copy) && close $copy or fail("$name: cannot copy to a temporary file: $!");
    fail("$name: the input is empty") if -z "$copy";
    my @trim = map { sprintf '%.6f', $_ } $options->{start} // 0, $options->{length} // ();
    system 'sh', '-c', 'exec sox -V0 "$@" 2>/dev/null', 'sox', "$copy",
        qw(-t au -e float -b 32 -c 1), "$file", 'trim', @trim;
    fail('sox is missing; install sox') if $? >> 8 == 127;
    fail("$name: this is not audio that SoX can read") if $?;
    read $file, my $header, 24;
    my (undef, $start, undef, undef, $rate) = unpack 'N5', $header;
    my $length = $start ? ((-s $file) - $start) / 4 : 0;
    fail("$name: there are no samples" . ($trim[0] > 0 ? ' after --start' : '')) if $length < 1;
    return {name => $name, file => $file, start => $start, rate => $rate, length => $length};
}

sub samples {
    my ($audio, $first, $count) = @_;
    seek $audio->{file}, $audio->{start} + 4 * $first, 0;
    read $audio->{file}, my $bytes, 4 * $count;
    return unpack 'f>*', $bytes;
}

# Every sample of a short stretch; of a long one, the lowest and highest in each column.
sub trace {
    my ($audio, $start) = @_;
    my $step = $audio->{length} > 2 * COLUMNS ? ceil($audio->{length} / COLUMNS) : 1;
    my @rows = map {
        my @samples = samples($audio, $_ * $step, $step);
        [$start + $_ * $step / $audio->{rate}, min(@samples), max(@samples)];
    } 0 .. ($audio->{length} - 1) / $step;
    return (rows => \@rows, style => $step > 1 ? 'filledcurves' : 'lines');
}

# The discrete Fourier transform, in place, by decimation in frequency. The result is in
# bit-reversed order.
sub transform {
    my ($re, $im) = @_;
    for (my $half = @$re / 2; $half >= 1; $half /= 2) {
        for my $k (0 .. $half - 1) {
            my ($cos, $sin) = (cos(PI * $k / $half), -sin(PI * $k / $half));
            for (my $i = $k; $i < @$re; $i += 2 * $half) {
                my $j = $i + $half;
                my ($x, $y) = ($re->[$i] - $re->[$j], $im->[$i] - $im->[$j]);
                $re->[$i] += $re->[$j];
                $im->[$i] += $im->[$j];
                ($re->[$j], $im->[$j]) = ($x * $cos - $y * $sin, $x * $sin + $y * $cos);
            }
        }
    }
}

# Welch's estimate, from Hann-windowed segments spread over the whole stretch, in bins of 8 to 16 Hz.
sub density {
    my ($audio) = @_;
    my $bits = max(4, min(12, ceil(log($audio->{rate} / 16) / log 2)));
    my $size = 1 << $bits;
    my @window = map { sin(PI * ($_ + 0.5) / $size)**2 } 0 .. $size - 1;
    my $slack = max(0, $audio->{length} - $size);
    my $segments = min(MAX_SEGMENTS, 1 + ceil(2 * $slack / $size));
    my @place = map { oct '0b' . reverse sprintf "%0${bits}b", $_ } 0 .. $size / 2;
    my @power;
    for my $segment (0 .. $segments - 1) {
        my @re = samples($audio, int($slack * $segment / max(1, $segments - 1)), $size);
        @re = map { ($re[$_] // 0) * $window[$_] } 0 .. $size - 1;
        my @im = (0) x $size;
        transform(\@re, \@im);
        $power[$_] += $re[$place[$_]]**2 + $im[$place[$_]]**2 for 0 .. $#place;
    }
    my $scale = 2 / ($segments * $audio->{rate} * sum0(map { $_**2 } @window));
    return [map { [$_ * $audio->{rate} / $size, 10 * log10($power[$_] * $scale + 1e-16)] } 0 .. $#power];
}

sub layers {
    my ($options, $paths, $draw) = @_;
    return map {
        my $audio = decode_audio($options, $paths->[$_]);
        my %layer = $draw->($audio);
        +{%layer, style => "with $layer{style} " . colour($_), title => @$paths > 1 ? $audio->{name} : ''};
    } 0 .. $#$paths;
}

sub waveform {
    my ($options, @paths) = @_;
    return {xlabel => 'time (s)', ylabel => 'amplitude', size => [720, 300],
        settings => ['set autoscale xfix', 'set style fill solid 1 border'],
        layers => [layers($options, \@paths, sub { trace($_[0], $options->{start} // 0) })]};
}

sub spectrum {
    my ($options, @paths) = @_;
    my @layers = layers($options, \@paths, sub { (rows => density($_[0]), style => 'lines') });
    my $top = 10 * ceil(max(map { $_->[1] } map { $_->{rows}->@* } @layers) / 10 + 0.1);
    return {xlabel => 'frequency (Hz)', ylabel => 'power density (dB/Hz)', layers => \@layers,
        settings => ['set autoscale xfix', "set yrange [@{[$top - 80]}:$top]"]};
}

1;
