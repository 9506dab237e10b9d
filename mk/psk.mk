# The PSK modem, convolutional codes and unequal error protection.
