agent a :*x ring 1 timer 1 0 move ; :$ring drop position swap . . now 1000 / . cr ; end-agent
2 1 mesh  0 a spawn drop settle  \ expect: 1 0 1
