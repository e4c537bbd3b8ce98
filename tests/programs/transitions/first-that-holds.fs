agent a
  :one ." one " ; :two ." two " ; :three ." three" cr ;
  :%t |one 0 ?one 1 ?three 1 ?two . |two . |three . ; t
end-agent
0 a spawn drop settle  \ expect: one three
