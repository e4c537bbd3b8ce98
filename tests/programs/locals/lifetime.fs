: fib { n } n 2 < if n exit then  n 1- recurse n 2 - recurse + ;
15 fib . cr  \ expect: 610
: squares 4 0 do i { x } x x * . loop ;  squares cr  \ expect: 0 1 4 9
: scopes { a } a if 7 { a } a . else a . then a . ;  1 scopes 0 scopes cr  \ expect: 7 1 0 0
: stashes >r { a } a r> + ;  1 2 stashes . cr  \ expect: 3
: fails { x } x throw ;
: survives { a } 5 ['] fails catch nip a ;  8 survives . . cr  \ expect: 8 5
: adder { n } create n , does> @ { x n } x n + ;  3 adder 3+  4 3+ . cr  \ expect: 7
