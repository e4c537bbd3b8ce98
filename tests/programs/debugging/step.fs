agent a :twice 2 * ; :*x 1 0b10 2 in twice 1+ . cr ; end-agent
0 a spawn drop settle  1 20 2 out
1 step-over 1 step
\ expect: a 1, running in x, at FILE:1:38
\ expect:     agent a :twice 2 * ; :*x 1 0b10 2 in twice 1+ . cr ; end-agent
\ expect:                                          ^^^^^
\ expect:   next    0036  CALL 1                 twice
\ expect:   data    <1> 20
\ expect:   return  <0>
\ expect: a 1, running in twice, at FILE:1:16
\ expect:     agent a :twice 2 * ; :*x 1 0b10 2 in twice 1+ . cr ; end-agent
\ expect:                    ^
\ expect:   next    0026  VAL 2
\ expect:   data    <1> 20
\ expect:   return  <1> x:0037
1 step-activity
\ expect: 41
\ expect: a 1, ready in x
\ expect:   next    nothing
\ expect:   data    <0>
\ expect:   return  <0>
