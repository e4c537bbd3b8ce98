1 0b111 2 in  \ expect-error: the mask 0b111 does not fit a tuple of 2 fields
