\ Handlers do not nest, and the activity waits for the handler.
agent a :*x 1 0b1 1 in ." main " ; :$ping 2 0b1 1 in . ; end-agent
0 a spawn constant it  settle
1 ping it raise  2 ping it raise  settle
1 1 out settle ." | "  2 1 out settle  2 1 out settle cr  \ expect: | 1 main 2
