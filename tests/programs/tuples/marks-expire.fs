symbol K
K 1 2 10 mark  K 2 2 out
9 ms tuples .  2 ms tuples . cr  \ expect: 2 1
.tuples                          \ expect: (K, 2)
