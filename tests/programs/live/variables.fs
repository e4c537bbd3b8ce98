\ Setting a variable has the row tried again; reading one changes nothing.
agent a var n integer :*x ; :*y ." open" cr ; :%t |x n @ 3 = ?y . |y . ; t end-agent
0 a spawn settle attach  instructions
n @ . 1 2 < . self @ . settle  instructions - . cr  \ expect: 0 1 1 0
3 n ! settle                                        \ expect: open
detach 1 2 < . cr                                   \ expect: -1
