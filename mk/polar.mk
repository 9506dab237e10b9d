# Polar codes and joint source-channel decoding.
