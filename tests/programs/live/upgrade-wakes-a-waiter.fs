agent a :*x ; :%t |x . ; t end-agent
0 a spawn drop settle
agent a :*x ." again" ; :*y ." y" cr ; :%t |x 1 ?y . |y . ; t end-agent
a upgrade settle  \ expect: y
