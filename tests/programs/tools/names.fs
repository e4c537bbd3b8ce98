wordlist constant mine  mine set-current  : one 1 ;  : two 2 ; immediate  definitions
:noname name>string type space true ; mine traverse-wordlist cr  \ expect: two one
:noname name>interpret execute . false ; mine traverse-wordlist cr  \ expect: 2
0 :noname name>string s" swap" str= - true ; forth-wordlist traverse-wordlist . cr  \ expect: 1
: [dup] s" dup" find-name name>compile execute ; immediate
: square [dup] * ;  5 square .  s" >r" find-name name>interpret . cr  \ expect: 25 0
synonym stash >r  synonym when if  : back when 4 stash r> then ;  1 back . cr  \ expect: 4
