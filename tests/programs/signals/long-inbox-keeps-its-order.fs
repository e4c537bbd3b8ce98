\ Signals pile up behind a handler that waits. Each is handled once, in the order of sending.
signal NEXT  signal OTHER  symbol WRONG
agent slow
  var count integer
  :*rest 9999 ms  count @ . cr ;
  :$NEXT  count @ <> if WRONG 1 out then  1 count +!  1 ms ;
end-agent
agent sender
  par to integer
  :*send  500 0 do  i NEXT to @ raise  0 OTHER to @ raise  loop
          100 ms  600 500 do  i NEXT to @ raise  loop ;
end-agent
0 slow spawn 1 sender spawn drop  settle   \ expect: 600
tuples . dropped . cr                      \ expect: 0 500
