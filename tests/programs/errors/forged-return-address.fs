: wild r> 100000000 + >r ;
: caller wild ;
' caller catch . cr  \ expect: -9
: forged 42 >r ;
forged  \ expect-error: 42 is not a return address
