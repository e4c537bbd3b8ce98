variable v
: set v ! ;
5 debug set
\ expect: the prompt, stopped in set, at FILE:2:7
\ expect:     : set v ! ;
\ expect:           ^
\ expect:   next    0005  CALL 1                 v
\ expect:   data    <1> 5
\ expect:   return  <0>
0 thaw v ? cr  \ expect: 5
