agent a :*x $self . ; :$ping . ; end-agent
0 a spawn freeze  0 a spawn drop  7 ping 1 raise  settle  1 thaw settle cr  \ expect: 2 1 7
