\ Programming tools: conditional compilation, name tokens, and looking at memory.

\ The next name, on this line or a later one. It is empty at the end of the input.
: (next-name) ( "name" -- addr u )
  begin parse-name dup 0= while  refill while  2drop repeat then ;

\ How many conditions are open once a name has been skipped.
: (nesting) ( n addr u -- n' )
  over c@ '[' <> if 2drop exit then
  2>r
  2r@ s" [if]"      (same-name?) -
  2r@ s" [ifdef]"   (same-name?) -
  2r@ s" [ifundef]" (same-name?) -
  2r@ s" [else]"    (same-name?) over 1 = and +
  2r@ s" [then]"    (same-name?) +
  2r> s" [endif]"   (same-name?) + ;

\ Skip the input up to the matching `[then]`.
: [else] ( -- )
  1 begin
    (next-name) dup 0= if -58 s" the input ends before this has its `[then]`" (fail) then
    (nesting)
  ?dup 0= until ; immediate

\ If the flag is zero, skip the input up to the matching `[else]` or `[then]`.
: [if] ( flag -- ) 0= if postpone [else] then ; immediate

\ End what `[if]` began.
: [then] ( -- ) ; immediate

\ End what `[if]` began, like `[then]`.
: [endif] ( -- ) ; immediate

\ Is there a word with the next name?
: [defined] ( "name" -- flag ) bl word find nip 0<> ; immediate

\ Is there no word with the next name?
: [undefined] ( "name" -- flag ) postpone [defined] 0= ; immediate

\ Like `[defined] name [if]`.
: [ifdef] ( "name" -- ) postpone [defined] postpone [if] ; immediate

\ Like `[undefined] name [if]`.
: [ifundef] ( "name" -- ) postpone [undefined] postpone [if] ; immediate
