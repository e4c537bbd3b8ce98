\ The signal is sent while the agent is still travelling, and goes round a dead link.
agent runner :*x 4 0 do 1 0 move loop 0 1 move ; :$ping . position swap . . cr ; end-agent
agent caller par whom integer :*x 1 ping whom @ raise  1 ms  2 ping whom @ raise ; end-agent
5 2 mesh  0 runner spawn  60 ticks  1 caller spawn drop  500 ticks  2 0 1 0 link-down  3 1 1 0 link-down  settle
\ expect: 1 4 1
\ expect: 2 4 1
\ With no way left, it is dropped.
3 0 1 0 link-down  1 1 caller spawn drop settle  dropped . cr  \ expect: 2
