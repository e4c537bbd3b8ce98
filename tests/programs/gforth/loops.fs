: up +do i . loop ;  3 1 up  1 3 up cr  \ expect: 1 2
: down -do i . 2 -loop ;  0 4 down  0 1 down  4 4 down cr  \ expect: 4 2 1
: times for i . next ;  2 times cr  \ expect: 2 1 0
: letters bounds ?do i c@ toupper emit loop ;  s" a-z" letters cr  \ expect: A-Z
: fact recursive dup 1 > if dup 1- fact * then ;  5 fact . cr  \ expect: 120
