\ Equation 7.3: the stacks and the parameter go into the boot section, and come back.
agent a
  par p integer
  :*x 10 20 >r  -1 !cf 1 s>c >r  p @ 1+ 1 r> v>c drop  depth .
    1 suspend  . r> . p ?  30 -1 suspend . cr ;
end-agent
5 1 a spawn drop settle  \ expect: 0 10 20 6 30
