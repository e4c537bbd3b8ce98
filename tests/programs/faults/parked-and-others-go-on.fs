agent bad :inner 0 / ; :*x 6 7 inner ; end-agent
agent good :*x 1 ms ." fine" cr ; end-agent
0 bad spawn  0 good spawn drop  settle  \ expect: fine
faults . cr                             \ expect: 1
.stacks
\ expect: bad 1, faulted in inner, at FILE:1:20
\ expect:     agent bad :inner 0 / ; :*x 6 7 inner ; end-agent
\ expect:                        ^
\ expect:   next    0027  DIV
\ expect:   data    <3> 6 7 0
\ expect:   return  <1> x:0033
\ expect-error: agent 1 (bad): division by zero
\ expect-error: called from `x`
