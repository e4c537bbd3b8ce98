1 2 2constant pair  pair . . cr  \ expect: 2 1
2variable total  12. total 2!  total 2@ d. cr  \ expect: 12
5. 2value sum  : add sum d+ to sum ;  6. add sum d.  -1. to sum sum d. cr  \ expect: 11 -1
: big [ 1 62 lshift 8 m* ] 2literal ;  big d. cr  \ expect: 36893488147419103232
200.000 d. cr  \ expect: 200000
