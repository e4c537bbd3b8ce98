\ Waits of every kind: a handler that blocks over a blocked activity, signals that pile up
\ behind it, time-outs, marks that expire, and a fault.

symbol ORDER  symbol PAN  symbol STEAM  symbol DISH  signal rush

: garnish ( n -- n' ) 3 * 1+ ;

agent cook
  var made integer[3]

  :*prepare ORDER 0b10 2 in garnish  DISH swap 2 out  1 made +! ;
  :*wonder STEAM 0b1 1 1 tryrd if ." cold " 2drop 2drop else ." hot " then ;
  :$rush PAN 0b1 1 in  ." rushed " .  1 made cell+ +! ;

  :%work
    |prepare 1 ?wonder .
    |wonder made @ 3 < ?prepare . ;
  work
end-agent

agent waiter
  par chef integer  var round integer

  :*nag 3 0 do i rush chef @ raise loop ;
  :*serve
    PAN 1 out  STEAM 1 1 mark  ORDER 1 9 random 2 out
    round @ 1 and ms  1 round +! ;
  :*trip 1 0 / ;

  :%work
    |nag 1 ?serve .
    |serve round @ 5 < ?serve  1 ?trip .
    |trip . ;
  work
end-agent

2 vms  by-load policy
0 cook spawn 1 waiter spawn drop  0 cook spawn drop
