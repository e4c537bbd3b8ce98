\ The handler runs, and its process stays blocked with its stack.
agent a :*x 40 1 0b10 2 in + . cr ; :$ping ." ping " . ; end-agent
0 a spawn constant it  settle
7 ping it raise settle  1 2 2 out settle  \ expect: ping 7 42
