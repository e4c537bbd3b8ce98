agent a :*x ; :*y ." y" cr ; :%t |x . |y . ; t end-agent
0 a spawn settle attach
:%t |x 1 ?y . |y . ;  settle  \ expect: y
