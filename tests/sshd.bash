# An sshd on the loopback address that admits one key made for the test. Its logins start in
# remote/, with nothing of the test's environment but REMOTE=yes.

# start_sshd: sets LOGIN, for --sshlogin.
start_sshd() {
    mkdir remote
    ssh-keygen -q -t ed25519 -N '' -f host_key
    ssh-keygen -q -t ed25519 -N '' -f user_key
    echo "command=\"cd '$PWD/remote' && REMOTE=yes bash -c \\\"\$SSH_ORIGINAL_COMMAND\\\"\" $(<user_key.pub)" \
        >authorized_keys
    # Run by root, sshd wants the empty directory that its service would have made.
    [ "$(id -u)" -ne 0 ] || mkdir -p /run/sshd
    local port
    port=$(perl -MIO::Socket::INET -e \
        'print IO::Socket::INET->new(Listen => 1, LocalAddr => "127.0.0.1")->sockport')
    /usr/sbin/sshd -D -f /dev/null -E "$PWD/sshd.log" -h "$PWD/host_key" \
        -o "ListenAddress=127.0.0.1:$port" -o "PidFile=$PWD/sshd.pid" -o StrictModes=no \
        -o "AuthorizedKeysFile=$PWD/authorized_keys" -o AuthenticationMethods=publickey \
        -o KexAlgorithms=curve25519-sha256 -o "SetEnv=HOME=$PWD/remote" 3>&- &
    SSHD_PID=$!
    until [ -s sshd.pid ]; do
        kill -0 "$SSHD_PID"
        sleep 0.05
    done
    echo "[127.0.0.1]:$port $(<host_key.pub)" >known_hosts
    cat >ssh_config <<END
Host far
    HostName 127.0.0.1
    Port $port
    IdentityFile $PWD/user_key
    IdentitiesOnly yes
    IdentityAgent none
    UserKnownHostsFile $PWD/known_hosts
    BatchMode yes
END
    # shellcheck disable=SC2034 # for the test
    LOGIN="ssh -F $PWD/ssh_config far"
}

stop_sshd() {
    if [ "${SSHD_PID:-}" ]; then
        kill "$SSHD_PID"
        wait "$SSHD_PID" || true
        SSHD_PID=
    fi
}

teardown() {
    stop_sshd
}
