: kept 1 ;  here  synonym same kept  variable gone  : kept 2 ;  : later ;
forget same  kept .  [defined] later .  here = . cr  \ expect: 1 0 -1
: again 3 ;  again . kept . cr  \ expect: 3 1
forget dup  \ expect-error: `dup` is built in and cannot be forgotten
