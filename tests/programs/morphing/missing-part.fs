agent a
  var v integer
  :*make 1 new dup >r !cf ref(work) r>c drop  0 r> 0 run drop ;
  :*work v @ drop ;
end-agent
0 a spawn drop settle  \ expect-error: agent 2 (a): `v` is not defined in this frame
