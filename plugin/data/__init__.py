"""What reading and writing share: the inputs once read, the results' fields, and the limits on size."""
