agent a
  par n integer  var kept integer
  :*make 6 kept !
    1 new dup >r !cf  ref(n) r>c ref(kept) r>c ref(work) r>c ref(small) r>c
    ref(big) extent + < .  7 1 r> 0 run . ;
  :*work n @ kept @ * . cr ;
  :%small |work . ;
  :%big |make . ;
  big
end-agent
0 a spawn drop settle  \ expect: 1 2 42
