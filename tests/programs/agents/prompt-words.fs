\ A class borrows a word of the prompt, which keeps its own truth. `redefine` reaches it.
: small? 10 < ;  : verdict small? . ." ok" cr ;
agent a :*x 1 0b1 1 in 3 verdict ; :%t |x 1 ?x . ; t end-agent
0 a spawn drop  1 1 out settle  \ expect: -1 ok
redefine small? 2 < ;
1 1 out settle                  \ expect: 0 ok
3 verdict                       \ expect: 0 ok
