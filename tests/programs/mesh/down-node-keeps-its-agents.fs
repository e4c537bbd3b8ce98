agent a :*x 1 0 move ." arrived at " now 1000 / . cr ; end-agent
2 1 mesh  0 a spawn drop  15 ticks  1 0 node-down  5 ms
agents . cr  \ expect: 1
1 0 node-up settle  \ expect: arrived at 5
