\ Of the tuples that match, the oldest is taken.
symbol K
K 1 2 out  K 2 2 out  K 3 2 out
K 0b10 2 in .  K 0b10 2 in .  cr  \ expect: 1 2
.tuples                           \ expect: (K, 3)
