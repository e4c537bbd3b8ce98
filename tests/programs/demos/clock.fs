demo clock
\ expect: Try `the-clock attach`, and then, one at a time:
\ expect:   500 period !     t+(tick,1)    :*tick ." tack" cr ;     detach
2100 ms  \ expect: tick 1
the-clock attach  500 period !  t+(tick,1)  :*tick ." tack" cr ;  detach
2500 ms
\ expect: tack
\ expect: tock
\ expect: tack
\ expect: tock
