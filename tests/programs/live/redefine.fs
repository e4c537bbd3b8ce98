: greeting ." hello" ;  : greet greeting cr ;
: greeting ." ignored" ;  greet   \ expect: hello
: a 1 ;  : b a . cr ;
redefine a 2 ;  b                 \ expect: 2
: try s" redefine a dupp ;" evaluate ;  ' try catch drop  b  \ expect: 2
