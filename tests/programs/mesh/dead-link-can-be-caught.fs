agent a :west -1 0 move ; :*x ['] west catch . position . . cr west ; end-agent
2 1 mesh  0 a spawn drop settle  \ expect: -300 0 0
\ expect-error: node 0,0 has no working link to the west
