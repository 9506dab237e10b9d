# Audio input and output, CVSD and the channel simulator.
