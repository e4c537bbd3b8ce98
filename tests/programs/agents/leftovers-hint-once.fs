agent a :*x 1 2 ; end-agent
0 a spawn drop 0 a spawn drop settle  \ expect-report: `x` has left 2 cells on the stack
