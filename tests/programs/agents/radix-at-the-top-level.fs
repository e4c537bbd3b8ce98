agent a  hex 10 .  decimal 10 .  :*x 10 . cr ;  hex end-agent
0 a spawn drop settle  \ expect: 16 10 10
