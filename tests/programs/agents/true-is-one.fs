agent a :*x 1 2 < .  true .  5 not .  0 not .  0 0= . cr ; end-agent
0 a spawn drop settle  \ expect: 1 1 0 1 1
1 2 < . cr             \ expect: -1
