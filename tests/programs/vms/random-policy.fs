\ With every VM used, eight equal agents take less than eight times as long.
agent a :*x 100 0 do loop ; end-agent
at-random policy  :noname 8 0 do 0 a spawn drop loop ; execute settle
now 200 700 within . cr  \ expect: -1
