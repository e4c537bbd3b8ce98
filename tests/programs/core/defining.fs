: table ( n "name" -- ) create cells allot  does> swap cells + ;
3 table t  11 0 t !  22 2 t !
0 t ? 2 t ?  ' t >body 0 t = . cr  \ expect: 11 22 -1
5 value v  : bump v 1+ to v ;  bump bump v . cr  \ expect: 7
defer step  ' 1+ is step  1 step .  :noname 10 * ; is step  2 step . cr  \ expect: 2 20
: unless postpone 0= postpone if ; immediate
: check unless ." zero " then ;  0 check 1 check cr  \ expect: zero
: w 1 ;  here marker undo  : w 2 ;  100 allot  w . undo w .  here = . cr  \ expect: 2 1 -1
