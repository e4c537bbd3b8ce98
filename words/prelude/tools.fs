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
: [defined] ( "name" -- flag ) parse-name find-name 0<> ; immediate

\ Is there no word with the next name?
: [undefined] ( "name" -- flag ) postpone [defined] 0= ; immediate

\ Like `[defined] name [if]`.
: [ifdef] ( "name" -- ) postpone [defined] postpone [if] ; immediate

\ Like `[undefined] name [if]`.
: [ifundef] ( "name" -- ) postpone [undefined] postpone [if] ; immediate

\ Move n cells and their count to the return stack.
: n>r ( x1 ... xn n -- ) ( R: -- xn ... x1 n )
  r> over begin dup while  3 roll >r  1- repeat drop  swap >r >r ; compile-only

\ Bring back what `n>r` has moved.
: nr> ( -- x1 ... xn n ) ( R: xn ... x1 n -- )
  r> r> dup begin dup while  r> swap 2swap rot  1- repeat drop  swap >r ; compile-only

\ What a word does when it is interpreted, or 0 if it can only be compiled.
: name>interpret ( nt -- xt | 0 ) (entry) nip 0= and ;

\ What a word does when it is compiled: execute xt' with xt on the stack.
: name>compile ( nt -- xt xt' ) (entry) drop if ['] execute else ['] compile, then ;

\ Run xt ( nt -- flag ) on each word of a wordlist, newest first, until it gives false.
: traverse-wordlist ( ... xt wid -- ... )
  2>r 0 begin r@ (older) dup while
    2r@ drop over >r execute r> swap while
  repeat then drop 2rdrop ;

: (.hex) ( u digits -- ) base @ >r hex  >r 0 <<# r> 0 do # loop #> type #>>  r> base ! ;
: (printable) ( char -- char' ) dup bl 127 within 0= if drop '.' then ;

: (dump-line) ( addr u -- )
  over 12 (.hex) space
  2dup bounds do space i c@ 2 (.hex) loop  16 over - 3 * 2 + spaces
  bounds do i c@ (printable) emit loop cr ;

\ Print u bytes of memory in hex and as text.
: dump ( addr u -- )
  begin dup while  2dup 16 umin 2dup (dump-line) nip /string repeat 2drop ;
