0 [if] 1 [if] 1 [else] 2 [then] [ELSE]
  3
[Then] . cr  \ expect: 3
[defined] dup .  [undefined] nonesuch .  [ifdef] nonesuch 1 [else] 2 [endif] . cr  \ expect: -1 -1 2
0 [if] [ifundef] x [then] 1 . [then] 2 . cr  \ expect: 2
: chosen [ 0 ] [if] 1 [else] 2 [then] ;  chosen . cr  \ expect: 2
