agent a :$hi drop ." old " ; end-agent
0 a spawn drop  0 a spawn attach  :$hi drop ." new " ;  detach  1 vms
0 hi 1 raise settle  0 hi 2 raise settle cr  \ expect: old new
