: try ( addr u -- ) ['] evaluate catch . 2drop ;
s" : a if ;" try  s" : b loop ;" try  s" : c [: ;" try  s" : d ;] ;" try  s" : e [ 0 cs-roll ] ;" try cr
\ expect: -22 -22 -22 -22 -22
: open 5 0 do i . ;  \ expect-error: this `do` has no `loop`
