\ A tuple that was handed to an agent which never ran again is not lost.
symbol K
agent taker :*t K 0b10 2 in . ; end-agent
0 taker spawn settle  K 5 2 out  kill
.tuples  \ expect: (K, 5)
