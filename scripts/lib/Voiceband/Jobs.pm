# Runs a user's pipeline many times through GNU parallel, here or on other machines.
package Voiceband::Jobs;

use v5.26;
use warnings;
use Exporter qw(import);
use File::Basename qw(dirname);
use File::Temp;
use List::Util qw(max);
use Voiceband::Cli qw(fail);

our @EXPORT_OK = qw(job_options quote run_jobs);

my $running;    # parallel's process

# Rows for parse_options.
sub job_options {
    return (
        ['j', 'jobs', 'N', 'pipelines at once on each machine (default: all cores)',
            whole => [1, 1024]],
        ['S', 'sshlogin', 'LOGIN', 'run on this machine; ":" is the local one (repeatable)',
            list => 1],
    );
}

# One word for bash, whatever it holds.
sub quote { "'" . ($_[0] =~ s/'/'\\''/gr) . "'" }

sub preamble {
    my (%run) = @_;
    my $path = dirname(__FILE__) . '/job.bash';
    open my $file, '<', $path or fail("$path: $!");
    return join '', grep({ !/\A\s*#/ } <$file>), "vb_bearable=$run{bearable}\n",
        'vb_pipeline=', quote($run{pipeline}), "\n";
}

sub result_of {
    my ($id, $statuses, $report, $errors) = @_;
    my @messages = grep {/\S/} split /[\r\n]/, $errors;
    my $status = max 0, split ' ', $statuses;
    # To bash, an unset variable or a missing file to redirect is only status 1.
    $status = 2 if $status == 1 && grep {/\A\w+: (?:eval: )?line \d+: /} @messages;
    return {id => $id, status => $status, report => $report, messages => \@messages};
}

# Runs each of the bash scripts in `jobs` after job.bash, and calls `on_result` with
# {id, status, report, messages} for each vb_run in them, in no fixed order. `status` is the highest
# of any command in `pipeline`, which ends at the first above `bearable`.
sub run_jobs {
    my ($options, %run) = @_;
    my $list = File::Temp->new;
    my $preamble = preamble(%run);
    print $list map {"$preamble$_\0"} $run{jobs}->@*;
    close $list or fail("cannot write the list of jobs: $!");

    local $ENV{PARALLEL_SHELL} = 'bash';
    my @command = (qw(parallel --plain --will-cite --null --arg-file), $list->filename);
    push @command, '--jobs', $options->{jobs} if $options->{jobs};
    push @command, map { ('--sshlogin', $_) } $options->{sshlogin}->@*;
    no warnings 'exec';
    $running = open my $results, '-|', @command, 'exec bash -c {}'
        or fail("cannot run parallel: $!; install GNU parallel");
    local $/ = "\0";
    my @fields;
    while (my $field = <$results>) {
        chomp $field;
        push @fields, $field;
        $run{on_result}->(result_of(splice @fields)) if @fields == 4;
    }
    close $results;
    undef $running;
}

1;
