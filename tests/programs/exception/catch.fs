: fails 1 2 3 7 throw ;
9 ' fails catch . . depth . cr  \ expect: 7 9 0
: fine 1 2 ;  ' fine catch . . . cr  \ expect: 0 2 1
: inner ['] fails catch 1+ throw ;  ' inner catch . cr  \ expect: 8
: says true abort" no" ;  ' says catch .  ' abort catch . cr  \ expect: -2 -1
: try ( addr u -- ) ['] evaluate catch . 2drop ;
s" nonesuch" try  s" 1 0 /" try  s" 0 @" try  s" if" try cr  \ expect: -13 -10 -9 -14
