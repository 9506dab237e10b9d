# Reed-Solomon coding and identification.
