agent a var busy integer :busy? busy @ ; :$free busy ! ; :*x 1 busy ! busy? ?block ." free" cr ; end-agent
0 a spawn settle  1 free 2 pick raise settle ." still " 0 free rot raise settle  \ expect: still free
