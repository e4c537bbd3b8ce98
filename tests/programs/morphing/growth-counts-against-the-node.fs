\ Frames of 2^20 words: a node has room for 1,024, and a frame may not grow past that.
agent giant
  :swell 0 1 1048575 >c ;
  :*multiply swell  1022 0 do 0 fork drop loop ;
end-agent
agent dwarf
  par last integer
  :swell 0 1 last @ >c ;
  :*try ['] swell catch . cr ;
end-agent
0 giant spawn drop settle
999 1 dwarf spawn drop settle  \ expect: 0
1047576 1 dwarf spawn drop settle  \ expect: -301
