\ The agents' side of the benchmarks against Erlang. Each word prints what it has done.

symbol PING  symbol PONG  symbol OTHER

agent player
  par partner integer
  :$ball ( n -- ) dup if 1- ball partner @ raise else . then ;
end-agent

\ A node hands out ids in order, so the first player can be told the second's.
: signals ( round-trips -- )
  2* ball  born 2 + 1 player spawn  1 player spawn  raise settle ;

agent server
  :*answer begin PING 0b10 2 in  PONG swap 2 out again ;
end-agent

agent client
  par rounds integer
  :*ask rounds @ begin PING swap 2 out  PONG 0b10 2 in 1- dup 0= until . ;
end-agent

: exchanges ( round-trips -- ) 0 server spawn drop  1 client spawn drop  settle ;

agent child
  signal done
  :*report 0 done parent @ raise  -1 kill ;
end-agent

agent founder
  par left integer
  :next left @ if -1 left +!  0 child create drop else 0 . then ;
  :*begin next ;
  :$done drop next ;
end-agent

: creations ( n -- ) 1 founder spawn drop settle ;

agent sleeper
  var state integer
  :*wait ;
  :$wake state ! ;
  :%life |wait state @ ?wait . ;
end-agent

: sleepers ( n -- ) 0 ?do 0 sleeper spawn drop  i 1000 mod 0= if settle then loop settle ;

: clutter ( n -- ) 0 ?do OTHER i 2 out loop ;
