100 ticks
agent a :*x ." here" cr ; end-agent
50 rewind  0 a spawn drop settle  \ expect: here
