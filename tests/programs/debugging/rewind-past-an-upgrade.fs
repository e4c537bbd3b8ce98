agent a  :say ." old " ;  :*w say 1 ms ;  :%t |w 1 ?w . ;  end-agent
0 a spawn drop  500 ticks
amend a  :say ." new " ;  end-agent  1000 ticks
100 rewind  \ expect-report: 1 `a` agent runs older code than `see a` shows; `a upgrade` moves it to that
1000 ticks  a upgrade  1000 ticks cr  \ expect: old new old new
