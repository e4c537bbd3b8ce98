: evens ( n -- ) 0 ?do i . 2 +loop ;
7 evens 0 evens cr  \ expect: 0 2 4 6
: down ( -- ) 0 3 do i . -1 +loop ;
down cr  \ expect: 3 2 1 0
: root ( n -- r ) dup 0 do i i * over > if drop i 1- unloop exit then loop ;
50 root . cr  \ expect: 7
: pairs ( -- ) 3 0 do 3 0 do i j = if leave then j . i . loop loop ;
pairs cr  \ expect: 1 0 2 0 2 1
: name ( n -- ) case 1 of ." one " endof 2 of ." two " endof dup . endcase ;
1 name 2 name 3 name cr  \ expect: one two 3
: gcd ( a b -- n ) ?dup if tuck mod recurse then ;
84 36 gcd . cr  \ expect: 12
