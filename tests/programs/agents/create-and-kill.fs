agent boss :*x 5 1 worker create  1 ms  kill  -1 kill ; end-agent
agent worker par n integer :*x n ? cr ; end-agent
agent own :*x self kill ." not reached" ; end-agent
0 boss spawn drop  0 own spawn drop  settle  \ expect: 5
agents . born . peak . cr                    \ expect: 0 3 3
