agent a :*x 1 0b10 2 in . cr ; :$ping 1 swap 2 out ; end-agent
0 a spawn settle  5 ping rot raise settle  \ expect: 5
