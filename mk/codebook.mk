# The codebook laboratory.
