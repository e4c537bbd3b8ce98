\ Names of one spelling, in several cases and wordlists, come back as markers take others away.
: n 1 ;  const N 2  marker first
: n 3 ;  : N 4 ;  wordlist constant w  w set-current  : n 5 ;  definitions
n . N .  s" N" w search-wordlist drop execute . cr     \ expect: 4 4 5
first  n . N . cr                                      \ expect: 1 2

\ So does the code of a word that has been replaced.
: old 1 ;  : other ;  marker second  second
marker third  redefine old 2 ;  marker fourth  redefine old 3 ;
old .  fourth old .  third old . cr                    \ expect: 3 2 1
