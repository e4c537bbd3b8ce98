symbol K
agent a par n integer :*x n @ ms  K n @ 2 out ; end-agent
3 1 a spawn drop  1 1 a spawn drop  settle
who-wrote (K, 3)
\ expect: (K, 3) was written by a 1 at tick 3016
\ expect: a 1, running in x, at FILE:2:43
\ expect:     agent a par n integer :*x n @ ms  K n @ 2 out ; end-agent
\ expect:                                               ^^^
\ expect:   next    0036  OUT
\ expect:   data    <4> K 3 2 0
\ expect:   return  <0>
.tuples  \ expect: (K, 1)
