agent a enum DIR UP DOWN ; enum KEYS IDLE BUSY ; symbol red :*x BUSY red 2 out ; end-agent
agent b enum TAGS ONE TWO ; :*x TWO 7 2 out ; end-agent
0 a spawn drop settle  0 b spawn drop settle  99 1 out
.tuples
\ expect: (BUSY, red)
\ expect: (TWO, 7)
\ expect: (99)
