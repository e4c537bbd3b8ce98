\ After a signal the conditions are tried again; the activity is not run again.
agent a
  var n integer
  :*wait ." waiting " ; :*done ." done" cr ; :$add n +! ;
  :%t |wait n @ 3 >= ?done . |done . ; t
end-agent
0 a spawn constant it
1 add it raise settle  2 add it raise settle  \ expect: waiting done
