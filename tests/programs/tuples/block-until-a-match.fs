agent a :*x 1 0b10 2 -1 tryin ?block . cr ; end-agent
0 a spawn drop settle  2 5 2 out settle  1 6 2 out settle  \ expect: 6
