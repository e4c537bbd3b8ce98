\ A failed load is an ordinary exception, and changes nothing.
: try s" load-session nowhere.ron" ['] evaluate catch . 2drop ;
7 try . cr                         \ expect: -38 7
save-session no/such/folder.ron    \ expect-error: cannot write no/such/folder.ron
