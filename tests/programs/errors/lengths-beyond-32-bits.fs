\ Cut to 32 bits, each of these lengths would be 1, and the word would succeed.
$100000001 constant huge
create buffer 8 allot
: fails ( xt -- ) catch . cr ;

:noname buffer huge type ; fails                 \ expect: -9
:noname buffer huge 0 fill ; fails               \ expect: -9
:noname buffer buffer huge move ; fails          \ expect: -9
:noname -1 buffer huge evaluate ; fails          \ expect: -9
:noname 1 2 huge pick ; fails                    \ expect: -4
huge allocate nip . cr                           \ expect: -59
