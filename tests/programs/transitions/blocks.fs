agent a
  :*hub 1 0b1 1 in ; :*x ." x " ; :*y ." y " ; :*z ." z " ;
  :%t |hub {1 1 ?x } {*2 1 ?y } {3 1 ?z } . |x 1 ?hub . |y 1 ?hub . |z 1 ?hub . ; t
end-agent
: once 1 1 out settle ;
0 a spawn attach  once
t+(hub, 1) once  ref(hub) 1 t- once  ref(hub) 3 t* once cr  \ expect: y x y z
ref(hub) 9 t+  \ expect-error: the row of `hub` has no block 9
