agent a
  :*x ." x " ; :*y ." y " ref(y) a- ." still " ; :*z ." z" cr ;
  :%t |x 1 ?y 1 ?z . |y 1 ?x . |z . ; t
end-agent
0 a spawn drop settle  \ expect: x y still x z
