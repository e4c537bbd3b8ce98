\ The world goes back. The prompt keeps its words, variables and stack.
symbol K
agent a :*x K now 1000 / 2 out  1 0 move  2 ms ; :%t |x 1 0 ?link ?x . ; t end-agent
4 1 mesh  0 a spawn constant it  settle  it where drop . tuples .
variable v  5 v !  77
2500 rewind  it where drop . tuples . now . v ? . cr  \ expect: 3 3 2 2 2500 5 77
2 0 1 0 link-down settle  it where drop . cr          \ expect: 2
0 rewind settle  it where drop . born . cr            \ expect: 3 1
