symbol K
K 1 2 out  K 2 2 out  K 1 2 out  K 1 0b11 2 rm
.tuples  \ expect: (K, 2)
