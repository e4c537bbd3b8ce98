agent walker
  par goal integer           \ a parameter, which `spawn` fills
  var steps integer          \ a variable
  :*walk  1 steps +!  100 ms ;                  \ an activity
  :*rest  ." after " steps ? ." steps" cr ;
  :%plan                     \ a table: which activity follows which
    |walk  steps @ goal @ < ?walk  1 ?rest .    \ the first that holds
    |rest . ;
end-agent
3 1 walker spawn drop        \ 1 argument: the goal is 3
