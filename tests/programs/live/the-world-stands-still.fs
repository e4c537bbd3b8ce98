agent a :*x ." ran " ; end-agent
0 a spawn drop go  :noname 300000 0 do loop ; execute  ." before "
100 ticks now . cr  \ expect: before ran 100
