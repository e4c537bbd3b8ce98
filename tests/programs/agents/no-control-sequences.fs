agent a :*x 27 emit ." [2J" 13 emit 0xC3 emit 1 ms 0xA9 emit cr ; end-agent
0 a spawn drop settle  \ expect: �[2J�é
