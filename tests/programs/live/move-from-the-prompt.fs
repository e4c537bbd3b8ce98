agent a :*x 1 0b10 2 in . position . . cr ; end-agent
2 1 mesh  1 0 visit 1 5 2 out  0 0 visit
0 a spawn settle attach  1 0 move  settle  \ expect: 5 0 1
