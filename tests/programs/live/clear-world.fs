\ options: --mesh 2x2
agent rover  :*go 1 0 move  7 1 out  8 9 2 1000 mark  -1 0 move ;  :%t |go 1 ?go . ;  end-agent
: look  agents . tuples 0> . cr ;
0 rover spawn drop  0 rover spawn attach  1000 ticks
look                        \ expect: 2 -1
clear-world  settle  look   \ expect: 0 0
999 rewind  look            \ expect: 2 -1
