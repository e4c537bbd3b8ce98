: twice ( "name" -- ) >in @ parse-name type >in ! space parse-name type ;
twice echo cr  \ expect: echo echo
char , word ,,a b, count type cr  \ expect: a b
s" 6 7 *" evaluate .  s" source-id" evaluate . cr  \ expect: 42 -1
: skip-one refill drop postpone \ ;
skip-one
this line is never interpreted
0. s" 12x" >number type space d. cr  \ expect: x 12
