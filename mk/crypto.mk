# Encryption and live speech.
