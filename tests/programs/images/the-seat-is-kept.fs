\ The visited node, the attachment and the debugger's points belong to the session.
agent counter
  var n integer
  :*count 1 n +! ;
  :%plan |count n @ 5 < ?count . ;
end-agent

2 1 mesh  1 0 visit  0 counter spawn constant it
break count when n @ 3 = ;
watch (7, ?)
it attach
save-session seat.ron

detach  unbreak count  0 0 visit
load-session seat.ron
.breaks
\ expect: break count when n @ 3 = ;
\ expect: watch (7, ?)
settle  n ?  detach position . . cr      \ expect: 3 0 1
\ expect-report: breakpoint `count`
