symbol K
agent waiter
  par patience integer
  :*wait K 0b10 2 patience @ tryin
    if 2drop 2drop ." gave up" else ." got " . ." in time" then  ."  at " now 1000 / . cr ;
end-agent
3 1 waiter spawn drop  9 1 waiter spawn drop
5 ms  K 42 2 out  settle
\ expect: gave up at 3
\ expect: got 42 in time at 5
now 6000 < . cr  \ expect: -1
