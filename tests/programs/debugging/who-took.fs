\ The first lock is handed to a waiter as it is written; the second is taken from the space.
symbol LOCK
agent early  :*a LOCK 1 0b11 2 in  5 ms  LOCK 1 2 out ;  end-agent
agent late
  :*a 1 ms  LOCK 1 0b11 2 in  1 ms
    LOCK 2 0b11 2 in ;
end-agent
LOCK 1 2 out  LOCK 2 2 out  0 early spawn drop  0 late spawn drop  settle
who-took (LOCK, 2)  .tuples
\ expect: (LOCK, 2) was last taken by late 2 at tick 6024
\ expect: late 2, running in a, at FILE:6:19
\ expect:     LOCK 2 0b11 2 in ;
\ expect:                   ^^
\ expect:   next    0038  IN
\ expect:   data    <5> LOCK 2 3 2 0
\ expect:   return  <0>
\ expect: (LOCK, 2)
who-took (LOCK, 1)
\ expect: (LOCK, 1) was last taken by late 2 at tick 5014
\ expect: late 2, blocked in a, at FILE:5:27
\ expect:     :*a 1 ms  LOCK 1 0b11 2 in  1 ms
\ expect:                             ^^
\ expect:   next    0029  IN
\ expect:   data    <5> LOCK 1 3 2 0
\ expect:   return  <0>
who-took (LOCK, 3)   \ expect-error: no process here has taken (LOCK, 3)
