agent a
  :f 1 2 + ;
  :body ( -- off ) ref(f) extent drop 1+ ;
  :*x f .  -1 !cf  6 7 2 body v>c drop  f .
    1 c> * 1 body 2 + >c  f .  body 2 + @c 1 c> * = .  @cf . cr ;
end-agent
0 a spawn drop settle  \ expect: 3 13 42 1 1
0 a spawn drop settle  \ expect: 3 13 42 1 1
