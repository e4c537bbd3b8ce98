1.5 f.  \ expect-error: a float is written with an `e`, as in 1.5e
