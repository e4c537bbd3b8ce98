agent a var n integer :*x 1 n +! 1 0 / . ; :*y ." then y" cr ; :%t |x 1 ?y . |y . ; t end-agent
0 a spawn constant it settle  \ expect-report: division by zero
it attach  :*x n ? ; detach
it retry settle  \ expect: 1 then y
faults . cr      \ expect: 0
